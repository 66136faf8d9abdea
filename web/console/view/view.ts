import type { Point, Size } from '../../../protocol/screen/geometry.ts';
import { asleepMessage } from '../../../protocol/view/messages.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { allowedGuestSize, clamp, fittingScale } from './geometry.ts';
import { GuestSize } from './guest-size.ts';

const MIN_SCALE = 0.1;
const MAX_SCALE = 16;

// The frame's size never depends on the canvas. An element without a height takes the guest's shape.
const STYLES = `
  .frame { contain: size; box-sizing: border-box; direction: ltr; overflow: hidden; overscroll-behavior: contain }
  .frame.scrolls { overflow: auto }
  .frame, canvas { outline: none }
  canvas.sharp { image-rendering: pixelated }
`;

/** Device pixels to a guest pixel, or `fit` for as many as there is room for. */
export type Scale = 'fit' | number;

/** `element.view`: how large the guest's screen is shown, and how large it is. */
export class View extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #observer = new ResizeObserver(() => this.#roomChanged());
  #guestSize: GuestSize | undefined;
  #scale: Scale = 'fit';
  #shownScale = 1;
  #fitScale = 1;
  #autoResize = false;
  #asleep = false;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.addStyles(STYLES);
    host.onResize(() => this.#layOut());
    host.onSession((session) => this.#attach(session));
    // A browser lets a box that scrolls take the focus, and drops that as it stops scrolling.
    host.frame.addEventListener('focus', () => host.canvas.focus({ preventScroll: true }));
    // For the element's whole life, as the last picture stays. An observer keeps no element alive.
    this.#observer.observe(host.frame);
  }

  /** Default: `fit`. At 1 and other whole numbers the picture is sharp. From 0.1 to 16. */
  get scale(): Scale {
    return this.#scale;
  }

  set scale(scale: Scale) {
    const { frame, canvas } = this.#host;
    const [box, picture] = [frame.getBoundingClientRect(), canvas.getBoundingClientRect()];
    // The top left corner stays in sight if it is: the middle of a text console is mostly black.
    this.zoom(scale, {
      x: frame.scrollLeft > 0 ? box.left + box.width / 2 : picture.left,
      y: frame.scrollTop > 0 ? box.top + box.height / 2 : picture.top,
    });
  }

  /** The scale in effect, as a number. */
  get shownScale(): number {
    return this.#shownScale;
  }

  /** The scale that `fit` stands for. */
  get fitScale(): number {
    return this.#fitScale;
  }

  /** Whether the guest is asked to fit whenever the element changes size. Connecting never asks. */
  get autoResize(): boolean {
    return this.#autoResize;
  }

  set autoResize(on: boolean) {
    this.#autoResize = on;
    this.changed();
  }

  /** The screen has been all black for some seconds, as when the guest's display sleeps. A key wakes it. */
  get asleep(): boolean {
    return this.#asleep;
  }

  /** Sets the scale, and keeps what is under a point of the window where it is. */
  zoom(scale: Scale, around: Point): void {
    if (scale !== 'fit' && !(scale > 0)) throw new RangeError('The scale is "fit" or a number above 0.');
    const { canvas, frame } = this.#host;
    const before = canvas.getBoundingClientRect();
    this.#scale = scale === 'fit' ? scale : clamp(scale, MIN_SCALE, MAX_SCALE);
    this.#layOut();
    const after = canvas.getBoundingClientRect();
    frame.scrollBy(
      after.left + ((around.x - before.left) * after.width) / before.width - around.x,
      after.top + ((around.y - before.top) * after.height) / before.height - around.y,
    );
    this.changed();
  }

  /** Asks the guest to take a size, by default the element's. A `notice` says so if it does not. */
  resizeGuest(size?: Size): void {
    if (size && !(size.width > 0 && size.height > 0))
      throw new RangeError('Give a width and a height above 0.');
    this.#guestSize?.request(size && allowedGuestSize(size));
  }

  /** Fills the display with the element, or with something around it. Browsers allow it during a click. */
  async enterFullScreen(target: Element = this.#host.element): Promise<void> {
    // How Firefox and Safari are asked for the keys that they would otherwise keep.
    const options = { navigationUI: 'hide', keyboardLock: 'browser' } as const;
    await target.requestFullscreen(options);
    if (!target.querySelector('input:focus, textarea:focus'))
      this.#host.canvas.focus({ preventScroll: true });
  }

  #attach(session: Session): void {
    this.#guestSize = new GuestSize(this.#host, session);
    this.#watchPixelRatio(session.signal);
    session.on(asleepMessage, ({ asleep }) => this.#setAsleep(asleep));
    session.lifetime.add(() => {
      this.#guestSize = undefined;
      this.#setAsleep(false);
    });
  }

  /** A window that moves to another display keeps its CSS size. */
  #watchPixelRatio(signal: AbortSignal): void {
    const changed = () => {
      this.#roomChanged();
      this.#watchPixelRatio(signal);
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', changed, {
      signal,
      once: true,
    });
  }

  #roomChanged(): void {
    this.#layOut();
    this.#guestSize?.follow(() => this.#autoResize);
  }

  #setAsleep(asleep: boolean): void {
    if (asleep === this.#asleep) return;
    this.#asleep = asleep;
    this.changed();
  }

  /** Sizes and centres the canvas in whole device pixels. */
  #layOut(): void {
    const { canvas, frame } = this.#host;
    if (canvas.width === 0) return;
    frame.style.aspectRatio = `${canvas.width} / ${canvas.height}`;
    if (frame.classList.toggle('scrolls', this.#scale !== 'fit')) frame.tabIndex = -1;
    else frame.removeAttribute('tabindex');

    // Unlike the bounding box, the computed size ignores a transform, such as a dialog's animation.
    const { width, height } = getComputedStyle(frame);
    const ratio = devicePixelRatio;
    const room = { width: Number.parseFloat(width) * ratio, height: Number.parseFloat(height) * ratio };
    if (!(room.width > 0 && room.height > 0)) return;

    const fitScale = fittingScale(canvas, room);
    const scale = this.#scale === 'fit' ? fitScale : this.#scale;
    const shown = { width: Math.round(canvas.width * scale), height: Math.round(canvas.height * scale) };
    const css = (devicePixels: number) => `${Math.max(0, Math.floor(devicePixels)) / ratio}px`;
    canvas.style.width = css(shown.width);
    canvas.style.height = css(shown.height);
    canvas.style.marginLeft = css((room.width - shown.width) / 2);
    canvas.style.marginTop = css((room.height - shown.height) / 2);
    canvas.classList.toggle('sharp', Number.isInteger(scale));

    if (scale === this.#shownScale && fitScale === this.#fitScale) return;
    this.#shownScale = scale;
    this.#fitScale = fitScale;
    this.changed();
  }
}
