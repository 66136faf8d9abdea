import { touchOfferMessage } from '../../../protocol/input/messages.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { onInputLost } from '../input/focus.ts';
import { Leftovers } from '../input/leftovers.ts';
import { DirectTouch } from '../touch/direct-touch.ts';
import { Gestures } from '../touch/gestures.ts';
import { touchAsMouse } from '../touch/touch-as-mouse.ts';
import type { View } from '../view/view.ts';
import { showGuestPointer } from './cursor.ts';
import { GuestMouse } from './guest-mouse.ts';
import { LocalMouse } from './local-mouse.ts';

const STYLES = `
  .frame { touch-action: none; -webkit-tap-highlight-color: transparent }
  canvas { -webkit-user-select: none; user-select: none; -webkit-touch-callout: none }
`;

/** `element.pointer`: the mouse, the guest's cursor, and touch. */
export class Pointer extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #view: View;
  readonly #leftovers: Leftovers;
  #mouse: GuestMouse | undefined;
  #relative = false;
  #directTouch = false;
  #touchOffered = false;

  constructor(host: ConsoleHost, view: View) {
    super();
    this.#host = host;
    this.#view = view;
    this.#leftovers = Leftovers.of(host);
    host.addStyles(STYLES);
    host.onSession((session) => this.#attach(session));
  }

  /**
   * For a guest without an absolute pointer, whose cursor drifts away from the local one: a click
   * captures the mouse, which then sends motion only, until Escape or Ctrl+Alt+Home. Default: false.
   */
  get relative(): boolean {
    return this.#relative;
  }

  set relative(on: boolean) {
    this.#relative = on;
    if (!on) this.#letGo();
    this.changed();
  }

  get captured(): boolean {
    return this.#host.root.pointerLockElement === this.#host.canvas;
  }

  /** Whether fingers go to the guest's touch screen, where offered, and not to its mouse. Default: false. */
  get directTouch(): boolean {
    return this.#directTouch;
  }

  set directTouch(on: boolean) {
    this.#directTouch = on;
    this.changed();
  }

  /** Whether the server takes touches. VirtualBox's does even if the VM has no touch screen. */
  get touchOffered(): boolean {
    return this.#touchOffered;
  }

  /** Holds a button down where the guest's pointer is, or lets it go. */
  setButton(button: keyof typeof Button, down: boolean): void {
    if (!Object.hasOwn(Button, button)) throw new RangeError('A button is left, right or middle.');
    if (this.#host.session?.can('control')) this.#mouse?.setButton(Button[button], down);
  }

  #attach(session: Session): void {
    const { frame, canvas, root } = this.#host;
    const { signal } = session;
    const mouse = new GuestMouse(session, this.#leftovers);
    this.#mouse = mouse;
    new LocalMouse(this.#host, session, mouse, this);
    this.#listenToFingers(session, mouse);
    showGuestPointer(this.#host, session, this.#view);

    // The focus is taken by hand: the browser would scroll, or close a phone's keyboard.
    frame.addEventListener('pointerdown', () => root.activeElement ?? canvas.focus({ preventScroll: true }), {
      signal,
    });
    canvas.addEventListener('mousedown', (event) => event.preventDefault(), { signal });
    frame.addEventListener('contextmenu', (event) => session.can('control') && event.preventDefault(), {
      signal,
    });

    const captureChanged = () => {
      mouse.release();
      this.changed();
    };
    document.addEventListener('pointerlockchange', captureChanged, { signal });
    onInputLost(this.#host, () => this.#letGo(), signal);
    session.onControlChange(() => this.#letGo());
    session.on(touchOfferMessage, ({ available }) => this.#setTouchOffered(available));
    session.lifetime.add(() => {
      this.#letGo();
      this.#setTouchOffered(false);
    });
  }

  #listenToFingers(session: Session, mouse: GuestMouse): void {
    const { signal } = session;
    const gestures = new Gestures(touchAsMouse(this.#host, mouse, this.#view));
    const direct = new DirectTouch(this.#host.canvas, session);
    const both = [gestures, direct];
    const cancel = () => {
      for (const each of both) each.cancel();
    };
    const on = (
      name: `pointer${'down' | 'move' | 'up' | 'cancel'}`,
      listener: (event: PointerEvent) => void,
    ) =>
      this.#host.frame.addEventListener(name, (event) => event.pointerType === 'touch' && listener(event), {
        signal,
      });

    on('pointerdown', ({ pointerId, x, y, target }) => {
      if (!(this.#directTouch && this.#touchOffered)) gestures.down(pointerId, { x, y });
      else if (target === this.#host.canvas) direct.down(pointerId, { x, y });
    });
    // A finger stays with whichever took it; the other does not know its id.
    on('pointermove', ({ pointerId, x, y }) => {
      for (const each of both) each.move(pointerId, { x, y });
    });
    on('pointerup', ({ pointerId, timeStamp }) => {
      for (const each of both) each.up(pointerId, timeStamp);
    });
    on('pointercancel', cancel);
    onInputLost(this.#host, cancel, signal);
    session.onControlChange(cancel);
    session.lifetime.add(cancel);
  }

  #letGo(): void {
    if (this.captured) document.exitPointerLock();
  }

  #setTouchOffered(offered: boolean): void {
    if (offered === this.#touchOffered) return;
    this.#touchOffered = offered;
    this.changed();
  }
}
