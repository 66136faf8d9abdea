import { ProtocolError } from '../bytes/protocol-error.ts';
import type { Point, Rect, Size } from './geometry.ts';

export const MAX_SCREEN_SIDE = 8192;

/** An opaque pixel as a framebuffer holds it. Signed, so that it stays a small integer in hot loops. */
export const rgb = (red: number, green: number, blue: number): number =>
  0xff000000 | (blue << 16) | (green << 8) | red;

export const BLACK = rgb(0, 0, 0);

export function checkScreenSize({ width, height }: Size): void {
  if (!(width >= 1 && height >= 1 && width <= MAX_SCREEN_SIDE && height <= MAX_SCREEN_SIDE))
    throw new ProtocolError('screen', `${width}x${height} is outside 1 to ${MAX_SCREEN_SIDE} pixels a side`);
}

/** Up to here a loop is quicker than making a view to copy from. */
const LONGEST_LOOPED_ROW = 64;

/**
 * A picture of one fixed size: rows top-down without padding, bytes R, G, B, 255, as a canvas has them.
 * Its methods trust their rectangles; whoever reads one from the wire clips it to `bounds` first.
 */
export class Framebuffer implements Size {
  readonly width: number;
  readonly height: number;
  readonly bounds: Rect;
  readonly pixels: Int32Array;
  /** The same memory as `pixels`. */
  readonly bytes: Uint8Array;

  /** Black, unless it is laid over existing `memory`. */
  constructor({ width, height }: Size, memory?: ArrayBufferLike, offset = 0) {
    checkScreenSize({ width, height });
    this.width = width;
    this.height = height;
    this.bounds = { x: 0, y: 0, width, height };
    this.pixels = memory
      ? new Int32Array(memory, offset, width * height)
      : new Int32Array(width * height).fill(BLACK);
    this.bytes = new Uint8Array(this.pixels.buffer, offset, this.pixels.byteLength);
  }

  fill(rect: Rect, pixel: number): void {
    for (let row = 0, at = rect.y * this.width + rect.x; row < rect.height; row++, at += this.width) {
      this.pixels.fill(pixel, at, at + rect.width);
    }
  }

  /** Copies `from` of another framebuffer to `to` in this one. */
  draw(source: Framebuffer, from: Rect, to: Point = from): void {
    let read = from.y * source.width + from.x;
    let write = to.y * this.width + to.x;
    if (from.width === source.width && from.width === this.width) {
      this.pixels.set(source.pixels.subarray(read, read + from.width * from.height), write);
      return;
    }
    const { width, height } = from;
    const input = source.pixels;
    const output = this.pixels;
    for (let row = 0; row < height; row++, read += source.width, write += this.width) {
      if (width > LONGEST_LOOPED_ROW) output.set(input.subarray(read, read + width), write);
      else for (let x = 0; x < width; x++) output[write + x] = input[read + x]!;
    }
  }

  /** Copies within this framebuffer; the two places may overlap. */
  move(from: Rect, to: Point): void {
    const bottomUp = to.y > from.y;
    for (let i = 0; i < from.height; i++) {
      const row = bottomUp ? from.height - 1 - i : i;
      const read = (from.y + row) * this.width + from.x;
      this.pixels.copyWithin((to.y + row) * this.width + to.x, read, read + from.width);
    }
  }

  /** A copy of one part, or of the whole. */
  crop(rect: Rect = this.bounds): Framebuffer {
    const part = new Framebuffer(rect, new ArrayBuffer(rect.width * rect.height * 4));
    part.draw(this, rect, part.bounds);
    return part;
  }
}
