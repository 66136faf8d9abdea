const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 15 * 60_000;
const MAX_KEYS = 50_000;

/**
 * Slows guessing down: after some free attempts, each further one doubles the wait for the next.
 * One attempt is forgiven in each longest wait, so a busy office's slips do not pile up.
 */
export class Throttle {
  readonly #attempts = new Map<string, { count: number; lastAt: number }>();
  readonly #free: number;

  constructor(freeAttempts: number) {
    this.#free = freeAttempts;
  }

  secondsToWait(key: string): number {
    const { count = 0, lastAt = 0 } = this.#attempts.get(key) ?? {};
    const excess = Math.ceil(count) - this.#free;
    if (excess < 0) return 0;
    const wait = Math.min(FIRST_WAIT_MS * 2 ** excess, LONGEST_WAIT_MS);
    return Math.max(0, Math.ceil((lastAt + wait - Date.now()) / 1000));
  }

  /** Call this before a slow check, so that parallel guesses count too. */
  count(key: string): void {
    const earlier = this.#attempts.get(key);
    const count = earlier ? Math.max(0, earlier.count - (Date.now() - earlier.lastAt) / LONGEST_WAIT_MS) : 0;
    this.#attempts.delete(key);
    if (this.#attempts.size >= MAX_KEYS) this.#attempts.delete(this.#attempts.keys().next().value!);
    this.#attempts.set(key, { count: count + 1, lastAt: Date.now() });
  }

  /** Takes back one attempt, which turned out to be no guess. */
  excuse(key: string): void {
    const attempts = this.#attempts.get(key);
    if (attempts && --attempts.count <= 0) this.#attempts.delete(key);
  }

  forget(key: string): void {
    this.#attempts.delete(key);
  }
}
