import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { blend } from './painter.ts';
import { clamp } from './strokes.ts';

const NIGHT = rgb(24, 30, 78);
const DUSK = rgb(226, 128, 134);
/** Far to near. `level` is a fraction of the screen's height. */
const HILLS = [
  { level: 0.66, colour: rgb(132, 84, 146) },
  { level: 0.76, colour: rgb(84, 62, 128) },
  { level: 0.85, colour: rgb(50, 44, 102) },
  { level: 0.94, colour: rgb(27, 29, 70) },
];

/** Hills at dusk. */
export function drawWallpaper(size: Size): Framebuffer {
  const { width, height } = size;
  const picture = new Framebuffer(size);
  for (let y = 0; y < height; y++) {
    picture.fill({ x: 0, y, width, height: 1 }, blend(NIGHT, DUSK, Math.min(1, y / height / 0.7) ** 1.8));
  }
  HILLS.forEach(({ level, colour }, hill) => {
    for (let x = 0; x < width; x++) {
      const turn = (x / width) * (5 + hill) + hill * 2.1;
      const ridge = height * (level + 0.035 * Math.sin(turn) + 0.015 * Math.sin(turn * 2.3 + 1));
      for (let y = Math.floor(ridge), at = y * width + x; y < height; y++, at += width) {
        const cover = clamp(y + 1 - ridge, 0, 1);
        picture.pixels[at] = cover === 1 ? colour : blend(picture.pixels[at]!, colour, cover);
      }
    }
  });
  return picture;
}
