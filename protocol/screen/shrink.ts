import { type Framebuffer, rgb } from './framebuffer.ts';
import type { Rect, Size } from './geometry.ts';

/** Up to here, the sums of a square's red and of its blue fit in one integer together. */
export const MAX_SHRINK_FACTOR = 16;

/** The largest whole factor that leaves enough pixels to fill `room`. */
export function shrinkFactor(screen: Size, room: Size): number {
  const factor = Math.floor(Math.max(screen.width / (room.width || 1), screen.height / (room.height || 1)));
  return Math.max(1, Math.min(factor, MAX_SHRINK_FACTOR));
}

export const shrunkSize = ({ width, height }: Size, factor: number): Size => ({
  width: Math.ceil(width / factor),
  height: Math.ceil(height / factor),
});

/** Sets each pixel in an area of `small` to the mean of the square of `large` that it stands for. */
export function shrink(large: Framebuffer, small: Framebuffer, factor: number, area: Rect): void {
  const { pixels, width, height } = large;
  for (let y = area.y; y < area.y + area.height; y++) {
    const rows = Math.min(factor, height - y * factor);
    for (let x = area.x; x < area.x + area.width; x++) {
      const columns = Math.min(factor, width - x * factor);
      let redAndBlue = 0;
      let green = 0;
      for (let row = 0, start = (y * width + x) * factor; row < rows; row++, start += width) {
        for (let at = start; at < start + columns; at++) {
          const pixel = pixels[at]!;
          redAndBlue = (redAndBlue + (pixel & 0xff00ff)) | 0;
          green = (green + (pixel & 0xff00)) | 0;
        }
      }
      const count = rows * columns;
      small.pixels[y * small.width + x] = rgb(
        (redAndBlue & 0xffff) / count,
        (green >> 8) / count,
        (redAndBlue >>> 16) / count,
      );
    }
  }
}
