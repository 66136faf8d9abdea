import { Reader } from '../../bytes/reader.ts';
import { Framebuffer } from '../../screen/framebuffer.ts';
import { contains, intersect, isEmpty, type Rect, type Size, sameSize } from '../../screen/geometry.ts';
import { bytesPerPixel, type Colours, pixelAt } from './colours.ts';
import { decodePlanar } from './planar.ts';
import { decodeRle } from './rle.ts';

/** Far above any server's tiles. It bounds the work that a few bytes of runs can ask for. */
export const MAX_BITMAP_PIXELS = 1 << 20;

const Flag = { compressed: 0x0001, noCompressionHeader: 0x0400 } as const;
const COMPRESSION_HEADER_BYTES = 8;

let scratch = new ArrayBuffer(0);

/** Draws one bitmap (MS-RDPBCGR 2.2.9.1.1.3.1.2.2), and returns the part of the screen that it covers. */
export function drawBitmap(update: Reader, screen: Framebuffer, colours: Colours): Rect {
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

  // Most tiles fit as they are, and need no copy.
  if (depth >= 24 && !isEmpty(tile) && sameSize(tile, destination) && contains(screen.bounds, tile)) {
    decode(data, flags, depth, screen, tile);
    return tile;
  }

  // The rest have been widened to four pixels, or overflow a fixed desktop.
  const visible = intersect(intersect(destination, tile), screen.bounds);
  if (isEmpty(visible)) return visible;
  const whole = scratchFor(tile);
  decode(data, flags, depth, whole, whole.bounds);
  const { pixels } = whole;
  if (depth < 24) for (let i = 0; i < pixels.length; i++) pixels[i] = colours.resolve(pixels[i]!, depth);
  screen.draw(whole, { ...visible, x: 0, y: 0 }, visible);
  return visible;
}

function scratchFor(size: Size): Framebuffer {
  const bytes = size.width * size.height * 4;
  if (scratch.byteLength < bytes) scratch = new ArrayBuffer(bytes);
  return new Framebuffer(size, scratch);
}

function decode(data: Uint8Array, flags: number, depth: number, target: Framebuffer, rect: Rect): void {
  const pixelBytes = bytesPerPixel(depth);
  const stream = flags & Flag.noCompressionHeader ? data : data.subarray(COMPRESSION_HEADER_BYTES);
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
