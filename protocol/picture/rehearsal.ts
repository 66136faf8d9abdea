import { Framebuffer, rgb } from '../screen/framebuffer.ts';

// JavaScript runs several times slower until the engine has seen it run. So a new thread, which has
// nothing to do yet, goes through this picture before a person waits for theirs.

const SIDE = 256;
export const GRAPHIC_PART = { x: 0, y: 0, width: SIDE, height: SIDE / 2 };
export const PHOTO_PART = { ...GRAPHIC_PART, y: SIDE / 2 };

/** Specks on a flat ground, and under them grain. */
export function rehearsalPicture(): Framebuffer {
  const picture = new Framebuffer({ width: SIDE, height: SIDE });
  for (let at = 0, noise = 1; at < picture.pixels.length; at++) {
    noise = (Math.imul(noise, 1664525) + 1013904223) | 0;
    const level = noise >>> 28;
    if (at >= PHOTO_PART.y * SIDE) picture.pixels[at] = rgb(level, level, (noise >> 26) & 3);
    else if (at % 8 < 4 && level > 12) picture.pixels[at] = rgb(255, noise >>> 24, 255);
  }
  return picture;
}
