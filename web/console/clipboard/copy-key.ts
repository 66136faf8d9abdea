import { GUEST_REACTION_MS } from './latest-copy.ts';

/**
 * Decides whether a copy in the guest is the answer to the person's Ctrl+C. Guests may announce one copy
 * several times, but once the person has moved on, a further one must not replace what they copy next.
 */
export class CopyKey {
  #pressedAt = Number.NEGATIVE_INFINITY;
  #answered = false;

  pressed(now: number): void {
    this.#pressedAt = now;
    this.#answered = false;
  }

  /** Another key or a click, or leaving the console. */
  movedOn(): void {
    if (this.#answered) this.#pressedAt = Number.NEGATIVE_INFINITY;
  }

  /** The guest has copied: whether that is the answer. */
  claims(now: number): boolean {
    this.#answered = now - this.#pressedAt <= GUEST_REACTION_MS;
    return this.#answered;
  }
}
