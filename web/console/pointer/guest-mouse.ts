import { pointerMessage, wheelMessage } from '../../../protocol/input/messages.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import type { Session } from '../host.ts';
import type { Leftovers } from '../input/leftovers.ts';
import { Outbox } from '../input/outbox.ts';

/** The middle of the positions that every server takes, as some read them as signed 16-bit numbers. */
const CENTRE = 0x4000;

/** The guest's mouse, as one session has left it. Positions are the guest's pixels. */
export class GuestMouse {
  readonly #outbox: Outbox;
  readonly #leftovers: Leftovers;
  #position: Point = { x: 0, y: 0 };
  #buttons = 0;
  /** Where relative motion has led, with its fractions. */
  #roaming: Point = { x: CENTRE, y: CENTRE };

  constructor(session: Session, leftovers: Leftovers) {
    this.#leftovers = leftovers;
    this.#outbox = Outbox.of(session);
  }

  get buttons(): number {
    return this.#buttons;
  }

  moveTo(position: Point, buttons = this.#buttons): void {
    this.#position = position;
    this.#buttons = buttons;
    this.#leftovers.buttons |= buttons;
    this.#outbox.send(pointerMessage, { position, buttons });
  }

  /**
   * VRDP has positions only, and passes their differences to a guest without an absolute pointer. So
   * motion is added to a position far beyond the screen, where it has room in every direction.
   */
  moveBy(motion: Point, buttons: number): void {
    const roam = (at: number) => (Math.abs(at - CENTRE) < CENTRE ? at : CENTRE);
    this.#roaming = { x: roam(this.#roaming.x + motion.x), y: roam(this.#roaming.y + motion.y) };
    this.moveTo({ x: Math.floor(this.#roaming.x), y: Math.floor(this.#roaming.y) }, buttons);
  }

  setButton(button: number, down: boolean): void {
    const buttons = down ? this.#buttons | button : this.#buttons & ~button;
    if (buttons !== this.#buttons) this.moveTo(this.#position, buttons);
  }

  release(): void {
    if (this.#buttons) this.moveTo(this.#position, 0);
  }

  wheel(notches: number): void {
    this.#outbox.send(wheelMessage, { notches });
  }
}
