import { BLACK, type Framebuffer, rgb } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';

// The exact encoding for photographs: each pixel is predicted from its neighbours, and only the error is
// sent. Red and blue mostly err as green does, so its error is taken from theirs. One plane for each.

export const smoothBytes = (rect: Rect): number => rect.width * rect.height * 3;

export function encodeSmooth({ pixels, width: stride }: Framebuffer, rect: Rect, out: Uint8Array): void {
  const { width, height } = rect;
  const plane = width * height;
  for (let y = 0, written = 0; y < height; y++) {
    for (let x = 0, at = (rect.y + y) * stride + rect.x; x < width; x++, at++, written++) {
      const pixel = pixels[at]!;
      const guess = predict(pixels, at, stride, x, y);
      const green = (pixel >> 8) - (guess >> 8);
      out[written] = green;
      out[written + plane] = pixel - guess - green;
      out[written + 2 * plane] = (pixel >> 16) - (guess >> 16) - green;
    }
  }
}

export function decodeSmooth(input: Uint8Array, { pixels, width: stride }: Framebuffer, rect: Rect): void {
  const { width, height } = rect;
  const plane = width * height;
  for (let y = 0, read = 0; y < height; y++) {
    for (let x = 0, at = (rect.y + y) * stride + rect.x; x < width; x++, at++, read++) {
      const guess = predict(pixels, at, stride, x, y);
      const green = input[read]!;
      pixels[at] = rgb(
        (guess + green + input[read + plane]!) & 255,
        ((guess >> 8) + green) & 255,
        ((guess >> 16) + green + input[read + 2 * plane]!) & 255,
      );
    }
  }
}

/** Uses only pixels of the same rectangle, as those around it may be lossy on the viewer's side. */
function predict(pixels: Int32Array, at: number, stride: number, x: number, y: number): number {
  if (y === 0) return x === 0 ? BLACK : pixels[at - 1]!;
  const above = pixels[at - stride]!;
  if (x === 0) return above;
  const left = pixels[at - 1]!;
  const corner = pixels[at - stride - 1]!;
  // Three quarters of each side less half the corner: between a plane, which amplifies grain, and an
  // average, which lags behind slopes. Red and blue share one sum, biased so that neither borrows.
  const redBlue = 3 * ((left & 0xff00ff) + (above & 0xff00ff)) - 2 * (corner & 0xff00ff) + 0x4020402;
  const green = 3 * ((left & 0xff00) + (above & 0xff00)) - 2 * (corner & 0xff00) + 0x200;
  return ((redBlue >> 2) & 0xff00ff) | ((green >> 2) & 0xff00);
}
