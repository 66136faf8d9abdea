import type { Writer } from '../../../../protocol/bytes/writer.ts';

/** The only codes of MS-RDPBCGR 2.2.9.1.1.3.1.2.4 that VirtualBox uses. */
const Code = { background: 0x00, colourRun: 0x60, colourImage: 0x80, dithered: 0xe0, black: 0xfe } as const;
const REGULAR_LENGTHS = 32;
const LITE_LENGTHS = 16;
const MIN_DITHERED_PAIRS = 3;

/** Interleaved RLE for one tile of at most 128 columns, a row at a time. No run leaves its row. */
export class RleEncoder {
  readonly #out: Writer;
  readonly #pixelBytes: number;
  /** Two background runs in a row would mean that a foreground pixel lies between them. */
  #afterBackground = false;

  constructor(out: Writer, pixelBytes: number) {
    this.#out = out;
    this.#pixelBytes = pixelBytes;
  }

  /** Both rows hold wire colours; the first row of a tile has no `previous`. */
  encodeRow(row: Int32Array, previous: Int32Array | undefined): void {
    const width = row.length;
    let imageStart = 0;
    for (let x = 0; x < width; ) {
      let background = 0;
      if (previous && (x > imageStart || !this.#afterBackground)) {
        while (x + background < width && row[x + background] === previous[x + background]) background++;
      }
      let same = 1;
      while (x + same < width && row[x + same] === row[x]) same++;
      let alternating = 2;
      while (same === 1 && x + alternating < width && row[x + alternating] === row[x + alternating - 2]) {
        alternating++;
      }
      const pairs = alternating >> 1;
      if (background === 0 && same === 1 && pairs < MIN_DITHERED_PAIRS && row[x] !== 0) {
        x++;
        continue;
      }

      this.#image(row, imageStart, x);
      this.#afterBackground = background >= same;
      if (this.#afterBackground) {
        this.#code(Code.background, background, REGULAR_LENGTHS);
        x += background;
      } else if (same > 1) {
        this.#code(Code.colourRun, same, REGULAR_LENGTHS);
        this.#colours(row, x, x + 1);
        x += same;
      } else if (pairs >= MIN_DITHERED_PAIRS) {
        this.#code(Code.dithered, pairs, LITE_LENGTHS);
        this.#colours(row, x, x + 2);
        x += pairs * 2;
      } else {
        this.#out.u8(Code.black);
        x++;
      }
      imageStart = x;
    }
    this.#image(row, imageStart, width);
  }

  #image(row: Int32Array, start: number, end: number): void {
    if (start === end) return;
    this.#code(Code.colourImage, end - start, REGULAR_LENGTHS);
    this.#colours(row, start, end);
    this.#afterBackground = false;
  }

  #code(code: number, length: number, shortLengths: number): void {
    if (length < shortLengths) this.#out.u8(code | length);
    else this.#out.u8(code).u8(length - shortLengths);
  }

  #colours(row: Int32Array, start: number, end: number): void {
    writeColours(this.#out, row, start, end, this.#pixelBytes);
  }
}

export function writeColours(out: Writer, row: Int32Array, start: number, end: number, bytes: number): void {
  for (let x = start; x < end; x++) {
    out.u16(row[x]!);
    if (bytes === 3) out.u8(row[x]! >> 16);
  }
}
