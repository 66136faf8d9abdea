import { Reader } from '../../bytes/reader.ts';
import { Framebuffer } from '../../screen/framebuffer.ts';
import { intersect, type Rect, type Size, sameSize } from '../../screen/geometry.ts';
import { bytesPerPixel, type Colours, pixelAt } from './colours.ts';
import { decodePlanar } from './planar.ts';
import { decodeRle } from './rle.ts';
import type { Surface } from './surface.ts';

/** Far above any server's tiles. It bounds the work that a few bytes of runs can ask for. */
export const MAX_BITMAP_PIXELS = 1 << 20;

const Flag = { compressed: 0x0001, noCompressionHeader: 0x0400 } as const;
const COMPRESSION_HEADER_BYTES = 8;

let scratch = new ArrayBuffer(0);

export interface Bitmap {
  /** All its pixels. It may have been widened to four, or overflow a fixed desktop. */
  readonly tile: Rect;
  /** The part that belongs on the screen, which may be empty. */
  readonly visible: Rect;
  readonly depth: number;
  readonly flags: number;
  readonly data: Uint8Array;
}

/** MS-RDPBCGR 2.2.9.1.1.3.1.2.2 */
export function readBitmap(update: Reader, screen: Rect): Bitmap {
  const x = update.u16();
  const y = update.u16();
  const destination = { x, y, width: update.u16() - x + 1, height: update.u16() - y + 1 };
  const tile = { x, y, width: update.u16(), height: update.u16() };
  const depth = update.u16();
  const flags = update.u16();
  const data = update.bytes(update.u16());
  if (tile.width * tile.height > MAX_BITMAP_PIXELS) {
    throw update.error(`a bitmap of ${tile.width}x${tile.height} has over ${MAX_BITMAP_PIXELS} pixels`);
  }
  return { tile, visible: intersect(intersect(destination, tile), screen), depth, flags, data };
}

export function drawBitmap(
  { tile, visible, depth, flags, data }: Bitmap,
  { framebuffer: screen, drawRle }: Surface,
  colours: Colours,
): void {
  // Most tiles fit as they are, and need no copy.
  if (depth >= 24 && sameSize(tile, visible)) {
    const isRle24 = depth === 24 && flags & Flag.compressed;
    if (!(isRle24 && drawRle?.(streamOf(data, flags), tile))) decode(data, flags, depth, screen, tile);
    return;
  }
  const whole = scratchFor(tile);
  decode(data, flags, depth, whole, whole.bounds);
  const { pixels } = whole;
  if (depth < 24) for (let i = 0; i < pixels.length; i++) pixels[i] = colours.resolve(pixels[i]!, depth);
  screen.draw(whole, { ...visible, x: 0, y: 0 }, visible);
}

function scratchFor(size: Size): Framebuffer {
  const bytes = size.width * size.height * 4;
  if (scratch.byteLength < bytes) scratch = new ArrayBuffer(bytes);
  return new Framebuffer(size, scratch);
}

const streamOf = (data: Uint8Array, flags: number) =>
  flags & Flag.noCompressionHeader ? data : data.subarray(COMPRESSION_HEADER_BYTES);

function decode(data: Uint8Array, flags: number, depth: number, target: Framebuffer, rect: Rect): void {
  const pixelBytes = bytesPerPixel(depth);
  const stream = streamOf(data, flags);
  if (!(flags & Flag.compressed)) decodeRaw(data, pixelBytes, target, rect);
  else if (depth === 32) decodePlanar(stream, target, rect);
  else decodeRle(stream, pixelBytes, target, rect);
}

/** Rows run bottom-up. They should be padded to four bytes, but not every server does so. */
function decodeRaw(data: Uint8Array, pixelBytes: number, target: Framebuffer, rect: Rect): void {
  const { width, height } = rect;
  const padded = (width * pixelBytes + 3) & ~3;
  const rowBytes = data.length >= padded * height ? padded : width * pixelBytes;
  const rows = new Reader(data, 'raw bitmap').bytes(rowBytes * height);
  const { pixels } = target;
  for (let row = 0; row < height; row++) {
    const start = (rect.y + height - 1 - row) * target.width + rect.x;
    for (let i = 0, at = row * rowBytes; i < width; i++, at += pixelBytes) {
      pixels[start + i] = pixelAt(rows, at, pixelBytes);
    }
  }
}
