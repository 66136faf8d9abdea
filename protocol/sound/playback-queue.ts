/** Silence before a sound begins, so that a block that comes a little late leaves no gap. */
const LEAD_MS = 25;
/** Longer than VirtualBox's cycle of short and long bursts, so that its lowest point is seen. */
const WINDOW_MS = 1500;
/** Sound that a whole window never needed is only delay. VirtualBox and the lead leave up to 146 ms. */
const MAX_SPARE_MS = 150;
const KEPT_SPARE_MS = 60;
/** VirtualBox opens with 400 ms at once. Much more than that is the backlog of a stall. */
const MAX_QUEUED_MS = 750;
const KEPT_QUEUED_MS = 400;
/** How long the step at a cut takes to fade, which would otherwise click. */
const FADE_MS = 3;

/**
 * Stereo sound between its arrival and the speaker. Servers send in bursts, so the length of the queue
 * says little; what it adds to the server's delay is its lowest level, and that is what it keeps small.
 */
export class PlaybackQueue {
  readonly #framesPerMs: number;
  readonly #ring: Float32Array;
  readonly #capacity: number;
  readonly #fade: number;
  /** Frames since the start. */
  #written = 0;
  #read = 0;
  #leadFrames = 0;
  #windowFrames = 0;
  #lowest = Number.POSITIVE_INFINITY;
  #cut = false;
  #starved = true;
  readonly #last = [0, 0];
  readonly #step = [0, 0];

  constructor(sampleRate: number) {
    this.#framesPerMs = sampleRate / 1000;
    this.#capacity = this.#frames(MAX_QUEUED_MS);
    this.#ring = new Float32Array(this.#capacity * 2);
    this.#fade = Math.exp(-1 / this.#frames(FADE_MS));
  }

  /** Takes interleaved left and right samples. */
  push(stereo: Float32Array): void {
    if (this.#starved && this.#queued === 0) this.#leadFrames = this.#frames(LEAD_MS);
    for (let i = 0; i < stereo.length; i += 2) {
      const at = (this.#written++ % this.#capacity) * 2;
      this.#ring[at] = stereo[i]!;
      this.#ring[at + 1] = stereo[i + 1]!;
    }
    if (this.#queued > this.#capacity) this.#skip(this.#queued - this.#frames(KEPT_QUEUED_MS));
  }

  /** Fills both, with silence where there is no sound. */
  pull(left: Float32Array, right: Float32Array): void {
    for (let i = 0; i < left.length; i++) {
      const starved = this.#leadFrames > 0 || this.#queued === 0;
      if (this.#leadFrames > 0) this.#leadFrames--;
      if (starved && !this.#starved) this.#cut = true;
      this.#starved = starved;
      const at = starved ? -1 : (this.#read++ % this.#capacity) * 2;
      left[i] = this.#smooth(0, starved ? 0 : this.#ring[at]!);
      right[i] = this.#smooth(1, starved ? 0 : this.#ring[at + 1]!);
      this.#cut = false;
    }
    this.#watchSpare(left.length);
  }

  get #queued(): number {
    return this.#written - this.#read;
  }

  #smooth(channel: number, sample: number): number {
    const step = this.#cut ? this.#last[channel]! - sample : this.#step[channel]! * this.#fade;
    this.#step[channel] = Math.abs(step) < 1e-6 ? 0 : step;
    this.#last[channel] = sample + step;
    return sample + step;
  }

  #watchSpare(played: number): void {
    this.#lowest = Math.min(this.#lowest, this.#queued);
    this.#windowFrames += played;
    if (this.#starved) this.#restartWindow();
    if (this.#windowFrames < this.#frames(WINDOW_MS)) return;
    if (this.#lowest > this.#frames(MAX_SPARE_MS)) this.#skip(this.#lowest - this.#frames(KEPT_SPARE_MS));
    this.#restartWindow();
  }

  #skip(frames: number): void {
    this.#read += frames;
    this.#cut = true;
    this.#restartWindow();
  }

  #restartWindow(): void {
    this.#windowFrames = 0;
    this.#lowest = Number.POSITIVE_INFINITY;
  }

  #frames(ms: number): number {
    return Math.round(ms * this.#framesPerMs);
  }
}
