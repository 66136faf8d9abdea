import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { resizeFailedMessage, resizeMessage } from '../../../protocol/view/messages.ts';
import type { ConsoleHost, Notice, Session } from '../host.ts';
import { guestSizeFor } from './geometry.ts';

/** A window that is being dragged to a new size has to rest this long. */
export const SETTLE_MS = 400;
const PATIENCE_MS = 6000;

/** One session's requests that the guest take the console's size. */
export class GuestSize {
  readonly #host: ConsoleHost;
  readonly #session: Session;
  /** What would have fitted when this last looked. */
  #fitting: Size | undefined;
  /** Until someone does something, a new size is only the page arranging itself around the console. */
  #attended = false;
  #settling: number | undefined;
  #patience: number | undefined;
  #complained = false;

  constructor(host: ConsoleHost, session: Session) {
    this.#host = host;
    this.#session = session;
    this.#fitting = this.#measure();
    const attend = () => {
      this.#attended = true;
    };
    for (const name of ['resize', 'pointerdown', 'keydown']) {
      window.addEventListener(name, attend, { capture: true, once: true, signal: session.signal });
    }

    session.on(resizeFailedMessage, ({ reason }) =>
      this.#complain('error', `The guest was not resized. ${reason}`),
    );
    session.lifetime.add(host.onResize(() => clearTimeout(this.#patience)));
    session.lifetime.add(() => {
      clearTimeout(this.#settling);
      clearTimeout(this.#patience);
    });
  }

  /** Asks now, and says so if nothing comes of it. */
  request(size?: Size): void {
    this.#complained = false;
    this.#ask(size);
  }

  /** Asks once the console has settled at a new size, if that is still `wanted`. */
  follow(wanted: () => boolean): void {
    clearTimeout(this.#settling);
    this.#settling = window.setTimeout(() => {
      const size = this.#measure();
      // A phone's keyboard takes its room only for a while.
      if (!size || this.#host.root.activeElement instanceof HTMLTextAreaElement) return;
      if (wanted() && this.#attended && this.#fitting && !sameSize(size, this.#fitting)) this.#ask();
      this.#fitting = size;
    }, SETTLE_MS);
  }

  #measure(): Size | undefined {
    const box = this.#host.frame.getBoundingClientRect();
    return box.width > 0 && box.height > 0 ? guestSizeFor(box, devicePixelRatio) : undefined;
  }

  #ask(size = this.#measure()): void {
    if (!size || !this.#session.can('control')) return;
    clearTimeout(this.#patience);
    this.#session.send(resizeMessage, size);
    if (sameSize(size, this.#host.canvas)) return;
    this.#patience = window.setTimeout(() => {
      this.#complain(
        'info',
        'The guest has kept its size. It needs the Guest Additions, and a desktop, to follow.',
      );
    }, PATIENCE_MS);
  }

  /** Once, not at every move of the window. */
  #complain(level: Notice['level'], message: string): void {
    clearTimeout(this.#patience);
    if (!this.#complained) this.#host.notify({ level, message });
    this.#complained = true;
  }
}
