import { ProtocolError } from '../../bytes/protocol-error.ts';
import type { Reader } from '../../bytes/reader.ts';
import { BLACK, rgb } from '../../screen/framebuffer.ts';

const PALETTE_SIZE = 256;

/** Repeating the high bits below makes full intensity come out as 255. */
const from5 = (bits: number) => ((bits & 31) << 3) | ((bits & 31) >> 2);
const from6 = (bits: number) => ((bits & 63) << 2) | ((bits & 63) >> 4);

export function bytesPerPixel(depth: number): number {
  if (depth === 8 || depth === 15 || depth === 16 || depth === 24 || depth === 32) return (depth + 7) >> 3;
  throw new ProtocolError('bitmap', `${depth} bits a pixel do not exist`);
}

/** One pixel of a bitmap: from three bytes on as a framebuffer holds it, below that as a number for `Colours`. */
export function pixelAt(bytes: Uint8Array, at: number, size: number): number {
  if (size >= 3) return rgb(bytes[at + 2]!, bytes[at + 1]!, bytes[at]!);
  return BLACK | (size === 2 ? bytes[at]! | (bytes[at + 1]! << 8) : bytes[at]!);
}

/** Turns pixels of 8, 15 and 16 bits into a framebuffer's. */
export class Colours {
  readonly #palette = new Int32Array(PALETTE_SIZE).fill(BLACK);

  /** MS-RDPBCGR 2.2.9.1.1.3.1.1.1, after its type */
  readPalette(update: Reader): void {
    update.skip(2);
    const count = update.u32();
    if (count > PALETTE_SIZE) throw update.error(`a palette cannot have ${count} colours`);
    for (let i = 0; i < count; i++) this.#palette[i] = rgb(update.u8(), update.u8(), update.u8());
  }

  /** Takes what `pixelAt` gives. */
  resolve(pixel: number, depth: number): number {
    if (depth >= 24) return pixel;
    if (depth === 16) return rgb(from5(pixel >> 11), from6(pixel >> 5), from5(pixel));
    if (depth === 15) return rgb(from5(pixel >> 10), from5(pixel >> 5), from5(pixel));
    return this.#palette[pixel & 0xff]!;
  }
}
