import { encodeFrame } from '../../../protocol/picture/encoder/encoder.ts';
import { Reference } from '../../../protocol/picture/encoder/reference.ts';
import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { natives } from './natives.ts';

const SIDE = 256;
const ROUNDS = 6;
const REQUEST = { damagedAt: 0, now: 0, quality: 'auto', budget: Number.POSITIVE_INFINITY } as const;

/** JavaScript is slow until the engine has seen it run, so a new thread encodes a picture that nobody sees. */
export function warmUp(): void {
  const picture = specksAboveGrain();
  for (let round = 0; round < ROUNDS; round++) {
    const reference = new Reference(picture);
    const damage = new Uint8Array(reference.grid.count).fill(1);
    encodeFrame(picture, reference, { ...REQUEST, damage }, natives);
  }
}

/** The encoder takes the one half for text, and the other for a photograph. */
function specksAboveGrain(): Framebuffer {
  const picture = new Framebuffer({ width: SIDE, height: SIDE });
  const { pixels } = picture;
  for (let at = 0, noise = 1; at < pixels.length; at++) {
    noise = (Math.imul(noise, 1664525) + 1013904223) | 0;
    const level = noise >>> 28;
    if (at >= pixels.length / 2) pixels[at] = rgb(level, level, (noise >> 26) & 3);
    else if (at % 8 < 4 && level > 12) pixels[at] = rgb(255, noise >>> 24, 255);
  }
  return picture;
}
