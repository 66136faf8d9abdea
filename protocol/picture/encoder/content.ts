import type { Framebuffer } from '../../screen/framebuffer.ts';
import type { Box } from './changes.ts';

export const Content = { none: 0, graphic: 1, photo: 2 } as const;

const SAMPLED_LINES = 4;
/** The most by which a colour changes between neighbours in a gentle step. */
const GENTLE = 20;

/** Text and interfaces are flat with sharp edges; a photograph changes gently almost everywhere. */
export function classify({ pixels, width: stride }: Framebuffer, box: Box): number {
  const width = box.right - box.left;
  const height = box.bottom - box.top;
  // Samples run along the longer side, so that a thin strip is judged as well as a square.
  const along = width >= height ? 1 : stride;
  const across = width >= height ? stride : 1;
  const length = Math.max(width, height);
  const lines = Math.min(width, height);
  const step = Math.ceil(lines / SAMPLED_LINES);

  let pairs = 0;
  let gentle = 0;
  let restless = 0;
  for (let line = step >> 1; line < lines; line += step) {
    let at = box.top * stride + box.left + line * across + 2 * along;
    for (let i = 2; i < length; i++, at += along) {
      const pixel = pixels[at]!;
      const before = pixels[at - along]!;
      pairs++;
      // Equal to the last but one is a dither pattern.
      if (pixel === before || pixel === pixels[at - 2 * along]) continue;
      restless++;
      if (isGentle(pixel, before, 0) && isGentle(pixel, before, 8) && isGentle(pixel, before, 16)) gentle++;
    }
  }
  return gentle > pairs * 0.25 || restless > pairs * 0.9 ? Content.photo : Content.graphic;
}

const isGentle = (a: number, b: number, shift: number) =>
  Math.abs(((a >> shift) & 255) - ((b >> shift) & 255)) <= GENTLE;
