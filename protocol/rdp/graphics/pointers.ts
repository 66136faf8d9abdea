import { Reader } from '../../bytes/reader.ts';
import { BLACK } from '../../screen/framebuffer.ts';
import type { Size } from '../../screen/geometry.ts';
import { MAX_POINTER_SIDE, type PointerShape } from '../../screen/pointer-shape.ts';
import { bytesPerPixel, type Colours, pixelAt } from './colours.ts';

export const POINTER_CACHE_SIZE = 32;

const CLEAR = 0;
const WHITE = -1;

const shapeOf = (size: Size, hotspot: PointerShape['hotspot'], pixels: Int32Array): PointerShape => ({
  ...size,
  hotspot,
  rgba: new Uint8Array(pixels.buffer),
});

export const HIDDEN_POINTER = shapeOf({ width: 1, height: 1 }, { x: 0, y: 0 }, new Int32Array(1));

/** A plain arrowhead, for a server that leaves the shape to its client. */
export const DEFAULT_POINTER = shapeOf(
  { width: 12, height: 17 },
  { x: 0, y: 0 },
  Int32Array.from({ length: 12 * 17 }, (_, at) => {
    const inside = (x: number, y: number) => x >= 0 && x <= y && y <= 16 - Math.ceil(x * 0.45);
    const [x, y] = [at % 12, Math.floor(at / 12)];
    if (!inside(x, y)) return CLEAR;
    return inside(x - 1, y) && inside(x + 1, y) && inside(x, y + 1) ? WHITE : BLACK;
  }),
);

/** Decodes pointer shapes, and keeps the server's cache of them. */
export class Pointers {
  readonly #cache = new Map<number, PointerShape>();
  readonly #colours: Colours;

  constructor(colours: Colours) {
    this.#colours = colours;
  }

  /** Nothing, if the update that filled the slot was dropped in a resize. */
  cached(slot: number): PointerShape | undefined {
    return this.#cache.get(slot);
  }

  /** MS-RDPBCGR 2.2.9.1.1.4.4, or with longer lengths 2.2.9.1.2.1.11 */
  read(update: Reader, depth: number, form?: 'large'): PointerShape {
    const slot = update.u16();
    const [x, y] = [update.u16(), update.u16()];
    const size = { width: update.u16(), height: update.u16() };
    const [andBytes, xorBytes] = form ? [update.u32(), update.u32()] : [update.u16(), update.u16()];
    if (slot >= POINTER_CACHE_SIZE) throw update.error(`there is no pointer slot ${slot}`);
    if (Math.max(size.width, size.height) > MAX_POINTER_SIDE) {
      throw update.error(
        `a pointer of ${size.width}x${size.height} is over ${MAX_POINTER_SIDE} pixels a side`,
      );
    }

    let shape = HIDDEN_POINTER;
    if (size.width > 0 && size.height > 0) {
      const xor = this.#readPlane(update.bytes(xorBytes), size, depth, depth);
      const and = andBytes > 0 ? this.#readPlane(update.bytes(andBytes), size, 1, depth) : undefined;
      const hotspot = { x: Math.min(x, size.width - 1), y: Math.min(y, size.height - 1) };
      const hasAlpha = depth === 32 && xor.some((pixel) => pixel & BLACK);
      shape = shapeOf(size, hotspot, hasAlpha ? xor : applyMasks(xor, and, size.width));
    }
    this.#cache.set(slot, shape);
    return shape;
  }

  /** Rows are padded to two bytes, and run bottom-up except in a black and white pointer. */
  #readPlane(bytes: Uint8Array, { width, height }: Size, depth: number, pointerDepth: number): Int32Array {
    const pixelBytes = depth === 1 ? 1 / 8 : bytesPerPixel(depth);
    const rowBytes = Math.ceil((width * pixelBytes) / 2) * 2;
    const rows = new Reader(bytes, 'pointer mask').bytes(rowBytes * height);
    return Int32Array.from({ length: width * height }, (_, i) => {
      const [x, y] = [i % width, Math.floor(i / width)];
      const at = (pointerDepth === 1 ? y : height - 1 - y) * rowBytes + Math.floor(x * pixelBytes);
      if (depth === 1) return rows[at]! & (0x80 >> (x & 7)) ? WHITE : BLACK;
      const pixel = this.#colours.resolve(pixelAt(rows, at, pixelBytes), depth);
      return depth === 32 ? (pixel & ~BLACK) | (rows[at + 3]! << 24) : pixel;
    });
  }
}

/** A browser's cursor cannot invert the screen, so such pixels become black with a white outline. */
function applyMasks(xor: Int32Array, and: Int32Array | undefined, width: number): Int32Array {
  const showsScreen = (at: number) => and?.[at] === WHITE;
  const inverts = (at: number) => showsScreen(at) && (xor[at]! & ~BLACK) !== 0;
  return xor.map((pixel, at) => {
    if (!showsScreen(at)) return pixel | BLACK;
    if (inverts(at)) return BLACK;
    const x = at % width;
    const neighbours = [at - width, at + width, x > 0 ? at - 1 : at, x < width - 1 ? at + 1 : at];
    return neighbours.some(inverts) ? WHITE : CLEAR;
  });
}
