import type { Point } from '../../../protocol/screen/geometry.ts';
import type { GuestInput, Locks, Scancode } from '../../../protocol/screen/guest-input.ts';

/** Beyond this only releases are kept, and the viewers' rate limit bounds those. */
export const MAX_WAITING_EVENTS = 2000;

type InputEvent = (input: GuestInput) => void;

/** Keeps input while a connection changes its socket: a release that was lost then would leave a key down. */
export class PausableInput implements GuestInput {
  readonly #target: GuestInput;
  #waiting: InputEvent[] | undefined;
  #pointer: { position: Point; buttons: number } | undefined;

  constructor(target: GuestInput) {
    this.#target = target;
  }

  pause(): void {
    const held = this.#pointer;
    // The next socket releases only buttons that it has pressed itself.
    this.#waiting ??= held?.buttons ? [(input) => input.pointer(held.position, held.buttons)] : [];
  }

  resume(): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const event of waiting) event(this.#target);
  }

  key(scancode: Scancode, down: boolean): void {
    this.#pass((input) => input.key(scancode, down), !down);
  }

  character(character: string): void {
    this.#pass((input) => input.character?.(character), false);
  }

  syncLocks(locks: Locks): void {
    this.#pass((input) => input.syncLocks(locks), true);
  }

  pointer(position: Point, buttons: number): void {
    const releases = ((this.#pointer?.buttons ?? 0) & ~buttons) !== 0;
    this.#pointer = { position, buttons };
    this.#pass((input) => input.pointer(position, buttons), releases);
  }

  releaseLeftovers(buttons: number): void {
    this.#pass((input) => input.releaseLeftovers?.(buttons), true);
  }

  wheel(notches: number): void {
    this.#pass((input) => input.wheel(notches), false);
  }

  #pass(event: InputEvent, releases: boolean): void {
    if (!this.#waiting) event(this.#target);
    else if (releases || this.#waiting.length < MAX_WAITING_EVENTS) this.#waiting.push(event);
  }
}
