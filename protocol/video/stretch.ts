import type { Framebuffer } from '../screen/framebuffer.ts';
import { type Rect, sameSize } from '../screen/geometry.ts';

/** Draws `part` of what `frame` looks like when stretched over `area`. `part` lies inside both area and screen. */
export function drawStretched(screen: Framebuffer, frame: Framebuffer, area: Rect, part: Rect): void {
  const [left, top] = [part.x - area.x, part.y - area.y];
  if (sameSize(frame, area)) {
    screen.draw(frame, { ...part, x: left, y: top }, part);
    return;
  }

  // Bilinear, in two passes: each row of the frame is widened once, for all the rows that it becomes.
  const { width } = part;
  const columns = Int32Array.from({ length: width }, (_, x) => locate(left + x, area.width, frame.width));
  let [upper, lower] = [new Int32Array(width), new Int32Array(width)];
  let upperRow = -2;
  for (let y = 0; y < part.height; y++) {
    const place = locate(top + y, area.height, frame.height);
    const row = place >> 8;
    if (row !== upperRow) {
      if (row === upperRow + 1) [upper, lower] = [lower, upper];
      else widen(frame, row, columns, upper);
      widen(frame, Math.min(row + 1, frame.height - 1), columns, lower);
      upperRow = row;
    }
    blendRows(upper, lower, place & 0xff, screen.pixels, (part.y + y) * screen.width + part.x);
  }
}

/** Where the middle of a stretched pixel lies in the frame, in 256ths of a pixel. */
const locate = (index: number, stretched: number, original: number) =>
  Math.round(Math.max(0, Math.min(original - 1, ((index + 0.5) * original) / stretched - 0.5)) * 256);

function widen({ pixels, width }: Framebuffer, row: number, columns: Int32Array, into: Int32Array): void {
  for (let x = 0; x < columns.length; x++) {
    const at = row * width + (columns[x]! >> 8);
    const share = columns[x]! & 0xff;
    into[x] = share === 0 ? pixels[at]! : blend(pixels[at]!, pixels[at + 1]!, share);
  }
}

function blendRows(upper: Int32Array, lower: Int32Array, share: number, into: Int32Array, at: number): void {
  for (let x = 0; x < upper.length; x++) into[at + x] = blend(upper[x]!, lower[x]!, share);
}

/** `share` 256ths of the way from one pixel to the other. Red and blue take one multiplication together. */
function blend(a: number, b: number, share: number): number {
  const redBlue = (Math.imul(a & 0xff00ff, 256 - share) + Math.imul(b & 0xff00ff, share)) >>> 8;
  const green = ((a & 0xff00) * (256 - share) + (b & 0xff00) * share) >>> 8;
  return 0xff000000 | (redBlue & 0xff00ff) | (green & 0xff00);
}
