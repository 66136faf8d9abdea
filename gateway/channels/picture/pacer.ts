/** About the time between frames at which motion looks fluid. */
const FRAME_MS = 16;
/** Bounds what is in flight, whatever a viewer makes its round trip seem. */
const MAX_ROUND_TRIP_MS = 400;
/** How long a new frame may have to wait behind earlier ones on the link. */
const MAX_QUEUE_MS = 20;
/** A smaller frame says more about scheduling than about the link. */
const MIN_SAMPLE_BYTES = 16 * 1024;
const KEPT_SAMPLES = 8;
/** 20 Mbit/s. A link slower than this is starved. */
const AMPLE_BYTES_PER_MS = 2500;
/** How long one frame may occupy a starved link. */
const BUDGET_MS = 100;

/** Decides when a viewer may have another frame: enough to fill its link, too few to queue on it. */
export class Pacer {
  readonly #inFlight: { bytes: number; sentAt: number }[] = [];
  readonly #rates: number[] = [];
  readonly #link: { readonly roundTripMs: number };
  #quickestFrameMs = MAX_ROUND_TRIP_MS;
  #linkMsPerFrame = 0;
  #lastArrival = Number.NEGATIVE_INFINITY;

  constructor(link: { readonly roundTripMs: number }) {
    this.#link = link;
  }

  get ready(): boolean {
    const aheadMs = this.#roundTripMs + MAX_QUEUE_MS;
    const frames = Math.max(2, Math.ceil(aheadMs / Math.max(FRAME_MS, this.#linkMsPerFrame)));
    const bytes = this.#inFlight.reduce((sum, frame) => sum + frame.bytes, 0);
    return this.#inFlight.length < frames && bytes < this.#bytesPerMs * aheadMs;
  }

  /** Bytes that one frame should keep to; a power of two, so that viewers on like links share frames. */
  get budget(): number {
    if (this.#bytesPerMs >= AMPLE_BYTES_PER_MS) return Number.POSITIVE_INFINITY;
    return 2 ** Math.round(Math.log2(this.#bytesPerMs * BUDGET_MS));
  }

  sent(bytes: number, now: number): void {
    this.#inFlight.push({ bytes, sentAt: now });
  }

  /** The oldest frame is on the canvas, after `busyMs` in the viewer's hands. False if none was due. */
  shown(busyMs: number, now: number): boolean {
    const frame = this.#inFlight.shift();
    if (!frame) return false;
    const arrival = Math.max(frame.sentAt, now - busyMs);
    this.#quickestFrameMs = Math.min(this.#quickestFrameMs, now - frame.sentAt);

    // The link began on this frame when it was sent, or when it had finished with the one before.
    const linkMs = arrival - Math.max(frame.sentAt + this.#roundTripMs, this.#lastArrival);
    this.#lastArrival = arrival;
    this.#linkMsPerFrame += (linkMs - this.#linkMsPerFrame) / KEPT_SAMPLES;
    if (frame.bytes >= MIN_SAMPLE_BYTES) {
      this.#rates.push(frame.bytes / Math.max(1, linkMs));
      if (this.#rates.length > KEPT_SAMPLES) this.#rates.shift();
    }
    return true;
  }

  get #roundTripMs(): number {
    return Math.min(this.#link.roundTripMs, this.#quickestFrameMs);
  }

  /** The median of the recent samples, as a busy moment on either side skews single ones both ways. */
  get #bytesPerMs(): number {
    return this.#rates.toSorted((a, b) => a - b)[this.#rates.length >> 1] ?? AMPLE_BYTES_PER_MS;
  }
}
