import { ProtocolError } from '../bytes/protocol-error.ts';
import type { Size } from './geometry.ts';

/** Enough to make, clear and paint the largest screen, and to paint it again. */
export const MAX_PIXELS_AT_ONCE = 4 * 8192 * 8192;

/**
 * A few bytes can ask for a whole screen to be made, filled or moved, and a packet holds thousands of
 * such wishes. This counts the pixels of what arrives at once.
 */
export class Workload {
  #pixels = 0;

  add({ width, height }: Size): void {
    this.#pixels += width * height;
    if (this.#pixels > MAX_PIXELS_AT_ONCE) {
      throw new ProtocolError('drawing', `over ${MAX_PIXELS_AT_ONCE} pixels are asked for at once`);
    }
  }

  restart(): void {
    this.#pixels = 0;
  }
}
