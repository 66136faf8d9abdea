import type { Framebuffer } from '../screen/framebuffer.ts';
import type { Size } from '../screen/geometry.ts';

const GLYPH_WIDTH = 8;
export const FULL_ROW = 0xff;

/** One character's place on the screen, read again for each. */
export class Cell {
  /** A byte for each row of pixels, with a bit for each that is not of the first colour. */
  readonly rows: Uint8Array;
  first = 0;
  /** The same as `first` in a cell of one colour. */
  second = 0;
  readonly #size: Size;

  /** A cell of 9 pixels has a gap after its glyph, and one of 16 shows each pixel twice. */
  constructor(size: Size) {
    this.#size = size;
    this.rows = new Uint8Array(size.height);
  }

  /** Returns false for more than two colours, which no character has. */
  read({ pixels, width: stride }: Framebuffer, column: number, row: number): boolean {
    const { width, height } = this.#size;
    const step = Math.floor(width / GLYPH_WIDTH);
    const start = row * height * stride + column * width;
    const first = pixels[start]!;
    let second = first;
    for (let y = 0; y < height; y++) {
      let bits = 0;
      for (let x = 0, at = start + y * stride; x < GLYPH_WIDTH; x++, at += step) {
        const pixel = pixels[at]!;
        if (pixel === first) continue;
        if (second !== first && pixel !== second) return false;
        second = pixel;
        bits |= 0x80 >> x;
      }
      this.rows[y] = bits;
    }
    this.first = first;
    this.second = second;
    return true;
  }
}

/** FNV-1a of a glyph's rows. It names a glyph, and cannot draw it. */
export function fingerprint(rows: Uint8Array, inverse = false): number {
  let hash = 0x811c9dc5;
  for (const row of rows) hash = Math.imul(hash ^ (inverse ? row ^ FULL_ROW : row), 0x01000193);
  return hash >>> 0;
}
