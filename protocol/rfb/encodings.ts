import { ProtocolError } from '../bytes/protocol-error.ts';
import { BLACK, type Framebuffer, rgb } from '../screen/framebuffer.ts';
import { contains, type Rect } from '../screen/geometry.ts';
import { MAX_POINTER_SIDE, type PointerShape } from '../screen/pointer-shape.ts';
import { type Parsing, take } from './parsing.ts';

// Pixels come as four bytes, red first, because the client asks for that.

const TILE = 16;
const Hextile = { raw: 1, background: 2, foreground: 4, subrects: 8, coloured: 16 } as const;

/** RFC 6143 7.7.1 */
export function* readRaw(screen: Framebuffer, { x, y, width, height }: Rect): Parsing {
  for (let row = y; row < y + height; row++) {
    const bytes = yield width * 4;
    const start = row * screen.width + x;
    for (let i = 0; i < width; i++) {
      screen.pixels[start + i] = rgb(bytes[i * 4]!, bytes[i * 4 + 1]!, bytes[i * 4 + 2]!);
    }
  }
}

/** RFC 6143 7.7.2 */
export function* readCopy(screen: Framebuffer, rect: Rect): Parsing {
  const source = yield* take(4, 'CopyRect');
  const from = { ...rect, x: source.u16be(), y: source.u16be() };
  if (!contains(screen.bounds, from)) throw source.error('comes from off the screen');
  screen.move(from, rect);
}

/** RFC 6143 7.7.4. The colours carry over from tile to tile. */
export function* readHextile(screen: Framebuffer, rect: Rect): Parsing {
  const [right, bottom] = [rect.x + rect.width, rect.y + rect.height];
  let [background, foreground] = [BLACK, BLACK];
  for (let y = rect.y; y < bottom; y += TILE) {
    for (let x = rect.x; x < right; x += TILE) {
      const tile = { x, y, width: Math.min(TILE, right - x), height: Math.min(TILE, bottom - y) };
      const flags = (yield 1)[0]!;
      const has = (flag: number) => (flags & flag ? 1 : 0);
      if (has(Hextile.raw)) {
        yield* readRaw(screen, tile);
        continue;
      }

      const headerBytes = 4 * has(Hextile.background) + 4 * has(Hextile.foreground) + has(Hextile.subrects);
      const header = yield* take(headerBytes, 'Hextile');
      if (has(Hextile.background)) background = header.i32() | BLACK;
      if (has(Hextile.foreground)) foreground = header.i32() | BLACK;
      screen.fill(tile, background);

      const count = has(Hextile.subrects) ? header.u8() : 0;
      const subrects = yield* take(count * (2 + 4 * has(Hextile.coloured)), 'Hextile');
      while (subrects.remaining > 0) {
        const colour = has(Hextile.coloured) ? subrects.i32() | BLACK : foreground;
        const [place, size] = [subrects.u8(), subrects.u8()];
        const part = {
          x: x + (place >> 4),
          y: y + (place & 15),
          width: (size >> 4) + 1,
          height: (size & 15) + 1,
        };
        if (!contains(tile, part)) throw subrects.error('a rectangle leaves its tile');
        screen.fill(part, colour);
      }
    }
  }
}

/** RFC 6143 7.8.1. The rectangle's corner is the hot spot. */
export function* readCursor({ x, y, width, height }: Rect): Parsing<PointerShape> {
  if (Math.max(width, height) > MAX_POINTER_SIDE) {
    throw new ProtocolError('cursor', `${width}x${height} is over ${MAX_POINTER_SIDE} pixels a side`);
  }
  if (width * height === 0) return { width: 1, height: 1, hotspot: { x: 0, y: 0 }, rgba: new Uint8Array(4) };

  const rgba = new Uint8Array(yield width * height * 4);
  const rowBytes = (width + 7) >> 3;
  const mask = yield rowBytes * height;
  for (let i = 0; i < width * height; i++) {
    const [column, row] = [i % width, Math.floor(i / width)];
    rgba[i * 4 + 3] = mask[row * rowBytes + (column >> 3)]! & (0x80 >> (column & 7)) ? 255 : 0;
  }
  return { width, height, rgba, hotspot: { x: Math.min(x, width - 1), y: Math.min(y, height - 1) } };
}
