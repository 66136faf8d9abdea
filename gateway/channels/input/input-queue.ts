import { STALL_MS } from '../../../protocol/relay/liveness.ts';

/** Waits beyond this are skipped, so that input never falls further behind. */
export const MAX_DELAY_MS = 2000;

interface InputEvent {
  send(): void;
  /** It lets go of something, and so is never dropped. */
  readonly releases?: boolean;
  /** How long the guest needs before the next event. */
  readonly waitMs?: number;
}

/** Passes input on at once, unless the guest needs time for an earlier event. */
export class InputQueue {
  readonly #waiting: (InputEvent & { readonly at: number })[] = [];
  #delayMs = 0;
  #timer: NodeJS.Timeout | undefined;

  get idle(): boolean {
    return this.#timer === undefined;
  }

  add(event: InputEvent): void {
    const waitMs = Math.min(event.waitMs ?? 0, MAX_DELAY_MS - this.#delayMs);
    this.#delayMs += waitMs;
    this.#waiting.push({ ...event, waitMs, at: performance.now() });
    if (this.idle) this.#drain();
  }

  /** Sends the releases that wait, and drops the rest. */
  close(): void {
    clearTimeout(this.#timer);
    for (const { send, releases } of this.#waiting.splice(0)) if (releases) send();
  }

  #drain(waitedMs = 0): void {
    this.#timer = undefined;
    this.#delayMs -= waitedMs;
    for (let event = this.#waiting.shift(); event; event = this.#waiting.shift()) {
      const { send, releases, waitMs, at } = event;
      // This process may have stood still meanwhile.
      if (releases || performance.now() - at < STALL_MS) send();
      if (!waitMs) continue;
      this.#timer = setTimeout(() => this.#drain(waitMs), waitMs);
      return;
    }
  }
}
