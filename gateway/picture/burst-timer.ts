/** Less than this is a caret or a typed letter, which nothing is likely to follow. */
const SMALL_AREA = 64 * 64;
/** A pause this long ends a burst. */
const QUIET_MS = 3;
/** A server that never pauses still gets its picture shown this often. */
const LONGEST_BURST_MS = 30;
/** No screen shows more frames than this allows. */
const SHORTEST_INTERVAL_MS = 8;

/**
 * VRDP marks no frames: a large change arrives as a burst of tiles. This waits for the burst's end,
 * since a picture taken in its middle is torn, and hides a scroll from the encoder.
 */
export class BurstTimer {
  readonly #onEnd: () => void;
  #cancel: (() => void) | undefined;
  #area = 0;
  #startedAt = 0;
  #lastDrawnAt = 0;
  #endedAt = Number.NEGATIVE_INFINITY;

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd;
  }

  get running(): boolean {
    return this.#cancel !== undefined;
  }

  drew(area: number): void {
    this.#area += area;
    this.#lastDrawnAt = performance.now();
    if (this.running) return;
    this.#startedAt = this.#lastDrawnAt;
    this.#checkAfterReading();
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
    this.#area = 0;
  }

  /** Timers run before sockets are read, so one alone could take a busy loop for a quiet server. */
  #checkAfterReading(): void {
    const immediate = setImmediate(() => this.#check());
    this.#cancel = () => clearImmediate(immediate);
  }

  #check(): void {
    const now = performance.now();
    const quietAt = this.#lastDrawnAt + (this.#area > SMALL_AREA ? QUIET_MS : 0);
    const endAt = Math.max(
      Math.min(quietAt, this.#startedAt + LONGEST_BURST_MS),
      this.#endedAt + SHORTEST_INTERVAL_MS,
    );
    if (now < endAt) {
      const timer = setTimeout(() => this.#checkAfterReading(), endAt - now);
      this.#cancel = () => clearTimeout(timer);
      return;
    }
    this.stop();
    this.#endedAt = now;
    this.#onEnd();
  }
}
