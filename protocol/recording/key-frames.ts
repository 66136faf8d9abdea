import type { Frame } from '../picture/messages.ts';

/** What a player may have to work through, after a key frame, to reach any moment. */
const MAX_FRAMES = 300;
const MAX_PIXELS = 60_000_000;
const MAX_BYTES = 2_000_000;
/** A pixel from a JPEG takes a browser this many times as long as one that is moved or filled. */
const JPEG_COST = 8;

/** Spaces key frames by work rather than by time: seeking is always quick, and a still screen costs nothing. */
export class KeyFrameRule {
  #frames = 0;
  #pixels = 0;
  #bytes = 0;
  #keyBytes = 0;

  /** Whether the next frame should be a key frame. */
  get due(): boolean {
    return (
      this.#frames >= MAX_FRAMES ||
      this.#pixels >= MAX_PIXELS ||
      // Otherwise a screen full of photographs would be mostly key frames.
      this.#bytes >= Math.max(MAX_BYTES, this.#keyBytes)
    );
  }

  keyFrame(bytes: number): void {
    this.#frames = this.#pixels = this.#bytes = 0;
    this.#keyBytes = bytes;
  }

  /** `pixels` is how many it may have drawn. */
  frame(bytes: number, pixels: number, { jpegs }: Pick<Frame, 'jpegs'>): void {
    this.#frames++;
    this.#pixels += jpegs.length > 0 ? pixels * JPEG_COST : pixels;
    this.#bytes += bytes;
  }
}
