import { ProtocolError } from '../bytes/protocol-error.ts';
import type { Reader } from '../bytes/reader.ts';
import { BLACK, type Framebuffer } from '../screen/framebuffer.ts';
import { intersect, type Rect } from '../screen/geometry.ts';
import { MAX_POINTER_SIDE, type PointerShape } from '../screen/pointer-shape.ts';
import { type Parsing, take } from './parsing.ts';
import type { PixelFormat } from './pixel-format.ts';

// What lies off the screen is read and dropped. Servers send such rectangles around a change of size.

const TILE = 16;
const Hextile = { raw: 1, background: 2, foreground: 4, subrects: 8, coloured: 16 } as const;

/** RFC 6143 7.7.1 */
export function* readRaw(screen: Framebuffer, { x, y, width, height }: Rect, format: PixelFormat): Parsing {
  const { bytes, read } = format;
  for (let row = y; row < y + height && width > 0; row++) {
    const data = yield width * bytes;
    const start = row * screen.width + x;
    const shown = row < screen.height ? Math.min(width, screen.width - x) : 0;
    for (let i = 0; i < shown; i++) screen.pixels[start + i] = read(data, i * bytes);
  }
}

/** RFC 6143 7.7.2 */
export function* readCopy(screen: Framebuffer, rect: Rect): Parsing {
  const source = yield* take(4, 'CopyRect');
  const from = { ...intersect(rect, screen.bounds), x: source.u16be(), y: source.u16be() };
  screen.move(intersect(from, screen.bounds), rect);
}

/** RFC 6143 7.7.4. The colours carry over from tile to tile. */
export function* readHextile(screen: Framebuffer, rect: Rect, format: PixelFormat): Parsing {
  const [right, bottom] = [rect.x + rect.width, rect.y + rect.height];
  const colourIn = (reader: Reader) => format.read(reader.bytes(format.bytes), 0);
  let [background, foreground] = [BLACK, BLACK];
  for (let y = rect.y; y < bottom; y += TILE) {
    for (let x = rect.x; x < right; x += TILE) {
      const tile = { x, y, width: Math.min(TILE, right - x), height: Math.min(TILE, bottom - y) };
      const flags = (yield 1)[0]!;
      const has = (flag: number) => (flags & flag ? 1 : 0);
      if (has(Hextile.raw)) {
        yield* readRaw(screen, tile, format);
        continue;
      }

      const colours = has(Hextile.background) + has(Hextile.foreground);
      const header = yield* take(colours * format.bytes + has(Hextile.subrects), 'Hextile');
      if (has(Hextile.background)) background = colourIn(header);
      if (has(Hextile.foreground)) foreground = colourIn(header);
      const shown = intersect(tile, screen.bounds);
      screen.fill(shown, background);

      const count = has(Hextile.subrects) ? header.u8() : 0;
      const subrects = yield* take(count * (2 + format.bytes * has(Hextile.coloured)), 'Hextile');
      while (subrects.remaining > 0) {
        const colour = has(Hextile.coloured) ? colourIn(subrects) : foreground;
        const [place, size] = [subrects.u8(), subrects.u8()];
        const part = {
          x: x + (place >> 4),
          y: y + (place & 15),
          width: (size >> 4) + 1,
          height: (size & 15) + 1,
        };
        screen.fill(intersect(part, shown), colour);
      }
    }
  }
}

/** RFC 6143 7.8.1. The rectangle's corner is the hot spot. */
export function* readCursor({ x, y, width, height }: Rect, format: PixelFormat): Parsing<PointerShape> {
  if (Math.max(width, height) > MAX_POINTER_SIDE) {
    throw new ProtocolError('cursor', `${width}x${height} is over ${MAX_POINTER_SIDE} pixels a side`);
  }
  if (width * height === 0) return { width: 1, height: 1, hotspot: { x: 0, y: 0 }, rgba: new Uint8Array(4) };

  const data = yield width * height * format.bytes;
  const pixels = Int32Array.from({ length: width * height }, (_, i) => format.read(data, i * format.bytes));
  const rgba = new Uint8Array(pixels.buffer);
  const rowBytes = (width + 7) >> 3;
  const mask = yield rowBytes * height;
  for (let i = 0; i < width * height; i++) {
    const [column, row] = [i % width, Math.floor(i / width)];
    rgba[i * 4 + 3] = mask[row * rowBytes + (column >> 3)]! & (0x80 >> (column & 7)) ? 255 : 0;
  }
  return { width, height, rgba, hotspot: { x: Math.min(x, width - 1), y: Math.min(y, height - 1) } };
}
