/** Less than this is a caret or a typed letter, which nothing is likely to follow. */
const SMALL_AREA = 64 * 64;
/** A pause this long ends a burst. */
const QUIET_MS = 3;
/** VirtualBox holds back the last tiles of a frame until its next flush, 20 ms away at most. */
const TAIL_MS = 25;
/** A burst with this share of the last frame's area is taken to be whole. */
const WHOLE_SHARE = 0.98;
/** Frames that follow each other within this belong to one motion, and are alike. */
const MOTION_MS = 250;
/** A server that never pauses still gets its picture shown this often. */
const LONGEST_BURST_MS = 100;
/** How long a blank screen is held back for its repaint. */
const REPAINT_MS = 400;
/** No screen shows more frames than this allows. */
const SHORTEST_INTERVAL_MS = 8;

/** A frame larger than 1920x1080 takes that much longer to arrive, up to a point. */
const stretched = (ms: number, area: number) => ms * Math.min(Math.max(area / (1920 * 1080), 1), 4);

/**
 * A large change arrives as a burst of tiles. This waits for the burst's end, since a picture taken in
 * its middle is torn, and hides a scroll from the encoder.
 */
export class BurstTimer {
  readonly #onEnd: () => void;
  #cancel: (() => void) | undefined;
  #area = 0;
  #deadline = 0;
  #repaintDueAt = 0;
  #lastDrawnAt = 0;
  #endedAt = Number.NEGATIVE_INFINITY;
  /** The frame that is arriving: when it began, how much of it has come, and how much is expected. */
  #frame = { beganAt: Number.NEGATIVE_INFINITY, area: 0, expected: 0 };

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd;
  }

  get running(): boolean {
    return this.#cancel !== undefined;
  }

  drew(area: number): void {
    this.#area += area;
    this.#frame.area += area;
    this.#lastDrawnAt = performance.now();
    if (this.running) return;
    this.#deadline = this.#lastDrawnAt + stretched(LONGEST_BURST_MS, this.#frame.expected);
    this.#checkAfterReading();
  }

  /** The screen was blanked, and a repaint of this area follows. The blank itself is not worth a frame. */
  blanked(area: number): void {
    const now = performance.now();
    // A guest that does nothing but change modes must still be shown.
    this.#repaintDueAt ||= now + REPAINT_MS;
    this.drew(area);
    this.#frame = { beganAt: now, area: 0, expected: area };
  }

  /** The picture is whole now, and the next frame is about to begin. */
  frameEnded(): void {
    const now = performance.now();
    const { beganAt, area } = this.#frame;
    this.#frame = { beganAt: now, area: 0, expected: now - beganAt < stretched(MOTION_MS, area) ? area : 0 };
    if (this.#area > SMALL_AREA && now - this.#endedAt >= SHORTEST_INTERVAL_MS) this.#end(now);
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
    this.#area = 0;
    this.#repaintDueAt = 0;
  }

  /** Timers run before sockets are read, so one alone could take a busy loop for a quiet server. */
  #checkAfterReading(): void {
    const immediate = setImmediate(() => this.#check());
    this.#cancel = () => clearImmediate(immediate);
  }

  #check(): void {
    const now = performance.now();
    const lacksTail = this.#frame.area < this.#frame.expected * WHOLE_SHARE;
    const quietMs = this.#area <= SMALL_AREA ? 0 : lacksTail ? TAIL_MS : QUIET_MS;
    const endAt = Math.max(
      Math.min(this.#lastDrawnAt + quietMs, this.#deadline),
      lacksTail ? this.#repaintDueAt : 0,
      this.#endedAt + SHORTEST_INTERVAL_MS,
    );
    if (now < endAt) {
      // The tail may come at any moment, and then only the short pause is left to wait.
      const timer = setTimeout(() => this.#checkAfterReading(), Math.min(endAt - now, QUIET_MS));
      this.#cancel = () => clearTimeout(timer);
    } else this.#end(now);
  }

  #end(now: number): void {
    this.stop();
    this.#endedAt = now;
    this.#onEnd();
  }
}
