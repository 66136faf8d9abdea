import type { Size } from '../../../protocol/screen/geometry.ts';

/** The largest size of the same shape that fits, and is no larger than before. */
export function fitWithin(size: Size, fit: Size): Size {
  const scale = Math.min(1, fit.width / size.width, fit.height / size.height);
  const side = (length: number) => Math.max(1, Math.round(length * scale));
  return { width: side(size.width), height: side(size.height) };
}

/** Averages the RGBA pixels under each new one, which keeps text from turning into noise. */
export function scaleDown(rgba: Uint8Array, from: Size, to: Size): Buffer {
  const scaled = Buffer.alloc(to.width * to.height * 4, 0xff);
  const edge = (index: number, side: keyof Size) => Math.floor((index * from[side]) / to[side]);
  for (let y = 0, write = 0; y < to.height; y++) {
    const [top, bottom] = [edge(y, 'height'), edge(y + 1, 'height')];
    for (let x = 0; x < to.width; x++, write += 4) {
      const [left, right] = [edge(x, 'width'), edge(x + 1, 'width')];
      for (let channel = 0; channel < 3; channel++) {
        let sum = 0;
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++)
            sum += rgba[(row * from.width + column) * 4 + channel]!;
        }
        scaled[write + channel] = Math.round(sum / ((bottom - top) * (right - left)));
      }
    }
  }
  return scaled;
}
