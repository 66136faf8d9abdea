import type { Reader } from '../../bytes/reader.ts';
import type { Writer } from '../../bytes/writer.ts';
import { type Framebuffer, rgb } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';

// The encoding for text and interfaces: pixels are indexes into a table of colours that both sides build
// as they go, and keep from frame to frame, so that a glyph has the same bytes each time and deflate finds
// it again. Pixels run down each column, which makes a glyph one stretch of bytes and not one per row.

/** Codes below this are an index. Those from here to `REPEAT` are its high part, and a byte follows. */
const SHORT_CODES = 232;
/** u8 count: the last pixel, that many times more. */
const REPEAT = 252;
/** u8 count: that many columns, each like the one before. Only at the top of a column. */
const REPEAT_COLUMNS = 253;
/** R, G, B: a pixel whose colour takes the next index. */
const NEW_COLOUR = 254;
/** Empties the table. */
const CLEAR = 255;

const MAX_COLOURS = SHORT_CODES + (REPEAT - SHORT_CODES) * 256;
const HASH_BITS = 14;
const SHORTEST_REPEAT = 3;
/** A table that has cost this many second bytes no longer suits the content, and is begun anew. */
const MAX_LONG_CODES = 1 << 17;

/** Finds the index of each colour, and writes the codes. */
export class IndexedEncoder {
  // Open addressing. No pixel is 0, as all are opaque.
  readonly #colours = new Int32Array(1 << HASH_BITS);
  readonly #indexes = new Uint16Array(1 << HASH_BITS);
  #size = 0;
  #longCodes = 0;

  copyFrom(other: IndexedEncoder): void {
    this.#colours.set(other.#colours);
    this.#indexes.set(other.#indexes);
    this.#size = other.#size;
    this.#longCodes = other.#longCodes;
  }

  clear(): void {
    this.#colours.fill(0);
    this.#size = 0;
    this.#longCodes = 0;
  }

  encode(picture: Framebuffer, rect: Rect, out: Writer): void {
    const { pixels, width: stride } = picture;
    const { width, height } = rect;
    const corner = rect.y * stride + rect.x;

    for (let x = 0; x < width; ) {
      let same = 0;
      while (x > 0 && x + same < width && same < 255 && repeatsColumn(picture, corner + x + same, height))
        same++;
      if (same > 0) {
        out.u8(REPEAT_COLUMNS).u8(same);
        x += same;
        continue;
      }
      for (let y = 0, at = corner + x; y < height; ) {
        const pixel = pixels[at]!;
        let run = 1;
        while (y + run < height && run < 256 && pixels[at + run * stride] === pixel) run++;
        this.#writePixel(pixel, out);
        if (run > SHORTEST_REPEAT) out.u8(REPEAT).u8(run - 1);
        else run = 1;
        y += run;
        at += run * stride;
      }
      x++;
    }
  }

  #writePixel(pixel: number, out: Writer): void {
    const colours = this.#colours;
    let slot = Math.imul(pixel, 0x9e3779b1) >>> (32 - HASH_BITS);
    while (colours[slot] !== pixel && colours[slot] !== 0) slot = (slot + 1) & (colours.length - 1);

    const index = colours[slot] === 0 ? this.#size : this.#indexes[slot]!;
    if (index === MAX_COLOURS || this.#longCodes > MAX_LONG_CODES) {
      this.clear();
      this.#writePixel(pixel, out.u8(CLEAR));
    } else if (index === this.#size) {
      colours[slot] = pixel;
      this.#indexes[slot] = this.#size++;
      out
        .u8(NEW_COLOUR)
        .u16(pixel)
        .u8(pixel >> 16);
    } else if (index < SHORT_CODES) {
      out.u8(index);
    } else {
      this.#longCodes++;
      out.u8(SHORT_CODES + ((index - SHORT_CODES) >> 8)).u8(index - SHORT_CODES);
    }
  }
}

function repeatsColumn({ pixels, width: stride }: Framebuffer, top: number, height: number): boolean {
  for (let at = top, end = top + height * stride; at < end; at += stride) {
    if (pixels[at] !== pixels[at - 1]) return false;
  }
  return true;
}

export class IndexedDecoder {
  readonly #colours = new Int32Array(MAX_COLOURS);
  #size = 0;

  clear(): void {
    this.#size = 0;
  }

  decode(input: Reader, picture: Framebuffer, rect: Rect): void {
    const { pixels, width: stride } = picture;
    const { width, height } = rect;
    const corner = rect.y * stride + rect.x;

    for (let x = 0, y = 0, pixel = 0; x < width; ) {
      const code = input.u8();
      if (code === CLEAR) {
        this.clear();
      } else if (code === REPEAT_COLUMNS) {
        const count = input.u8();
        if (x === 0 || y > 0 || x + count > width) throw input.error('columns repeat where they cannot');
        for (let at = corner + x, end = at + height * stride; at < end; at += stride) {
          const left = pixels[at - 1]!;
          for (let i = 0; i < count; i++) pixels[at + i] = left;
        }
        x += count;
      } else {
        const count = code === REPEAT ? input.u8() : 1;
        if (code !== REPEAT) pixel = this.#readPixel(code, input);
        else if (y === 0 || y + count > height) throw input.error('a pixel repeats where it cannot');
        for (let at = corner + y * stride + x, end = y + count; y < end; y++, at += stride)
          pixels[at] = pixel;
        if (y === height) {
          y = 0;
          x++;
        }
      }
    }
  }

  #readPixel(code: number, input: Reader): number {
    if (code === NEW_COLOUR) {
      if (this.#size === MAX_COLOURS) throw input.error('the colour table is full');
      const pixel = rgb(input.u8(), input.u8(), input.u8());
      this.#colours[this.#size++] = pixel;
      return pixel;
    }
    const index = code < SHORT_CODES ? code : SHORT_CODES + ((code - SHORT_CODES) << 8) + input.u8();
    if (index >= this.#size) throw input.error(`colour ${index} is not in the table`);
    return this.#colours[index]!;
  }
}
