import type { Point, Size } from '../../../protocol/screen/geometry.ts';
import { MAX_GUEST_SIZE, MIN_GUEST_SIZE } from '../../../protocol/view/messages.ts';

/** A fit this little above a whole factor is not worth the blur. */
const SHARPNESS_ALLOWANCE = 1.02;

export const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

/** Device pixels to a guest pixel, at which the guest fills a box of device pixels. */
export function fittingScale(guest: Size, box: Size): number {
  const scale = Math.min(box.width / guest.width, box.height / guest.height);
  const whole = Math.floor(scale);
  return scale <= whole * SHARPNESS_ALLOWANCE ? whole : scale;
}

/** The size at which a guest fills a box of CSS pixels, sharply and with text of a readable size. */
export function guestSizeFor(box: Size, pixelRatio: number): Size {
  const factor = Math.max(
    pixelRatio / Math.max(1, Math.floor(pixelRatio)),
    MIN_GUEST_SIZE.width / box.width,
    MIN_GUEST_SIZE.height / box.height,
  );
  return allowedGuestSize({ width: box.width * factor, height: box.height * factor });
}

/** The nearest size that a guest may be asked for. */
export function allowedGuestSize(size: Size): Size {
  const side = (name: keyof Size) =>
    clamp(Math.floor(size[name]), MIN_GUEST_SIZE[name], MAX_GUEST_SIZE[name]);
  return { width: side('width'), height: side('height') };
}

/** The guest's pixel under a point of the window, or the nearest one. */
export function guestPoint(canvas: HTMLCanvasElement, { x, y }: Point): Point {
  const box = canvas.getBoundingClientRect();
  return {
    x: pixelAt(x - box.left, box.width, canvas.width),
    y: pixelAt(y - box.top, box.height, canvas.height),
  };
}

function pixelAt(offset: number, shown: number, pixels: number): number {
  const last = Math.max(0, pixels - 1);
  // A shrunken picture skips pixels, but never the last: hidden panels and hot corners live there.
  const shrunken = shown * devicePixelRatio < last;
  if (shrunken && (shown - offset) * devicePixelRatio <= 1) return last;
  // Layout and events round to 1/64 of a pixel, which must not tip a pixel's corner into its neighbour.
  return clamp(Math.floor(((offset + 1 / 32) * pixels) / shown) || 0, 0, last);
}
