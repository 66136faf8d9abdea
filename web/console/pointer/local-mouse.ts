import type { Point } from '../../../protocol/screen/geometry.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import type { ConsoleHost, Session } from '../host.ts';
import { onInputLost } from '../input/focus.ts';
import { guestPoint } from '../view/geometry.ts';
import { canPan } from '../view/panning.ts';
import type { GuestMouse } from './guest-mouse.ts';
import { NotchCounter } from './wheel.ts';

const GUEST_BUTTONS = Button.left | Button.right | Button.middle;
const LINE_PIXELS = 40;

interface MouseSettings {
  readonly relative: boolean;
  readonly captured: boolean;
}

/** Passes a mouse, trackpad or pen to the guest. */
export class LocalMouse {
  readonly #host: ConsoleHost;
  readonly #guest: GuestMouse;
  readonly #settings: MouseSettings;
  readonly #notches = new NotchCounter();
  /** Buttons count only from a press on the picture, not on a scroll bar or elsewhere in the page. */
  #pressed = false;
  /** A wheel event's own position is rounded, and would nudge the pointer. */
  #lastSeenAt: Point | undefined;

  constructor(host: ConsoleHost, session: Session, guest: GuestMouse, settings: MouseSettings) {
    this.#host = host;
    this.#guest = guest;
    this.#settings = settings;

    const { signal } = session;
    const on = <Name extends keyof HTMLElementEventMap>(
      name: Name,
      listener: (event: HTMLElementEventMap[Name]) => void,
    ) => {
      const filtered = (event: HTMLElementEventMap[Name]) => {
        if (session.can('control') && (event as PointerEvent).pointerType !== 'touch') listener(event);
      };
      host.frame.addEventListener(name, filtered, { signal, passive: false });
    };
    on('pointerdown', (event) => this.#down(event));
    // Further buttons go down and up as moves.
    on('pointermove', (event) => this.#report(event));
    on('pointerup', (event) => this.#report(event));
    on('pointercancel', () => this.#release());
    on('wheel', (event) => this.#wheel(event));
    // A mouse's Back button would leave the page.
    on('mouseup', (event) => event.preventDefault());
    session.onControlChange(() => this.#release());
    onInputLost(host, () => this.#release(), signal);
  }

  get #steers(): boolean {
    return this.#settings.captured || !this.#settings.relative;
  }

  #down(event: PointerEvent): void {
    const { canvas } = this.#host;
    if (event.target !== canvas) return;
    if (!this.#steers) {
      void this.#capture();
      return;
    }
    this.#pressed = true;
    this.#report(event);
    // So that a drag goes on beyond the picture. A scripted event has no pointer to capture.
    if (!this.#settings.captured && event.isTrusted) canvas.setPointerCapture(event.pointerId);
  }

  async #capture(): Promise<void> {
    try {
      await this.#host.canvas.requestPointerLock();
    } catch {
      const message = 'The browser did not let the pointer be captured. Wait a moment and click again.';
      this.#host.notify({ level: 'info', message });
    }
  }

  #report(event: PointerEvent): void {
    this.#lastSeenAt = { x: event.clientX, y: event.clientY };
    const buttons = this.#pressed ? event.buttons & GUEST_BUTTONS : 0;
    if (event.buttons === 0) this.#pressed = false;
    if (this.#settings.captured) this.#guest.moveBy({ x: event.movementX, y: event.movementY }, buttons);
    else if (this.#steers) this.#guest.moveTo(guestPoint(this.#host.canvas, this.#lastSeenAt), buttons);
    else this.#guest.release();
  }

  #release(): void {
    this.#pressed = false;
    this.#guest.release();
  }

  #wheel(event: WheelEvent & { wheelDeltaY?: number }): void {
    if (!this.#steers) return;
    event.preventDefault();
    const { deltaMode, timeStamp, shiftKey, deltaX, wheelDeltaY } = event;
    // Some systems turn the wheel sideways under Shift. The guest has no such wheel, so any other pans.
    const deltaY = event.deltaY || (shiftKey ? deltaX : 0);
    const { frame } = this.#host;
    const pixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
    // A zoomed picture is panned as far as it goes, and then the guest gets the wheel.
    const sideways = shiftKey && frame.scrollWidth > frame.clientWidth;
    const pans = !this.#settings.captured && !event.ctrlKey && (sideways || canPan(frame, deltaY));
    if (pans && sideways) frame.scrollBy(deltaY * pixels, 0);
    else frame.scrollBy(shiftKey ? 0 : deltaX * pixels, pans ? deltaY * pixels : 0);
    if (pans) return;

    const notches = this.#notches.count({ deltaY, deltaMode, timeStamp, wheelDeltaY });
    if (notches === 0) return;
    const seen = this.#lastSeenAt;
    const stayed = seen && Math.hypot(seen.x - event.clientX, seen.y - event.clientY) < 2;
    if (!this.#settings.captured) this.#guest.moveTo(guestPoint(this.#host.canvas, stayed ? seen : event));
    this.#guest.wheel(notches);
  }
}
