import { concat } from '../bytes/arrays.ts';
import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import type { Size } from '../screen/geometry.ts';

const FILE_HEADER_BYTES = 14;
const INFO_HEADER_BYTES = 40;
const BI_BITFIELDS = 3;
const PIXELS_PER_METRE = 3780;
/** A compressed DIB of a few bytes could otherwise make a browser allocate gigabytes. */
const MAX_PIXELS = 64 * 1024 * 1024;

const rowBytes = (width: number) => (width * 3 + 3) & ~3;

export const dibBytes = ({ width, height }: Size): number => INFO_HEADER_BYTES + rowBytes(width) * height;

/** CF_DIB at 24 bits, which every program reads. It has no alpha, so `rgba` is laid over white. */
export function encodeDib({ width, height }: Size, rgba: ArrayLike<number>): Uint8Array {
  const stride = rowBytes(width);
  const out = new Writer(dibBytes({ width, height }));
  out.u32(INFO_HEADER_BYTES).u32(width).u32(height).u16(1).u16(24).u32(0);
  out.u32(stride * height);
  out.u32(PIXELS_PER_METRE).u32(PIXELS_PER_METRE).zeros(8);
  const rows = out.reserve(stride * height);
  for (let y = 0, read = 0; y < height; y++) {
    for (let x = 0, write = (height - 1 - y) * stride; x < width; x++, read += 4) {
      const opacity = rgba[read + 3]! / 255;
      for (let colour = 2; colour >= 0; colour--) {
        rows[write++] = 255.5 - (255 - rgba[read + colour]!) * opacity;
      }
    }
  }
  return out.finish();
}

/** A DIB is a BMP file without its first header. With it, a browser decodes every variety. */
export function dibToBmp(dib: Uint8Array): Uint8Array<ArrayBuffer> {
  const info = new Reader(dib, 'bitmap');
  const headerBytes = info.u32();
  if (headerBytes < INFO_HEADER_BYTES) throw info.error(`a header of ${headerBytes} bytes is not supported`);
  const [width, height] = [Math.abs(info.i32()), Math.abs(info.i32())];
  if (width * height > MAX_PIXELS) throw info.error(`${width}x${height} pixels are too many`);
  info.skip(2);
  const depth = info.u16();
  const compression = info.u32();
  info.skip(12);
  const colours = info.u32() || (depth > 0 && depth <= 8 ? 1 << depth : 0);
  const maskBytes = compression === BI_BITFIELDS && headerBytes === INFO_HEADER_BYTES ? 12 : 0;

  const file = new Writer().u8(0x42).u8(0x4d);
  file.u32(FILE_HEADER_BYTES + dib.length).u32(0);
  file.u32(FILE_HEADER_BYTES + headerBytes + maskBytes + colours * 4);
  return concat(file.finish(), dib);
}
