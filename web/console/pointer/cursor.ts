import { pointerShapeMessage } from '../../../protocol/input/messages.ts';
import type { PointerShape } from '../../../protocol/screen/pointer-shape.ts';
import type { ConsoleHost, Session } from '../host.ts';
import type { View } from '../view/view.ts';

/** Browsers ignore a larger cursor. In CSS pixels, like the next two. */
const MAX_SIDE = 128;
/** Near the window's edge they take only one this small, and go on down the list to find it. */
const MAX_SIDE_AT_EDGES = 32;
/** However small the picture, the pointer has to be found. */
const MIN_SIDE = 16;

/** Shows the guest's pointer as the local cursor, at the picture's scale, so that it moves without delay. */
export function showGuestPointer(host: ConsoleHost, session: Session, view: View): void {
  const slots: { shape: PointerShape; css?: string; drawnFor?: string }[] = [];
  let current: (typeof slots)[number] | undefined;

  const show = () => {
    // Someone who only watches is not moving the guest's pointer.
    if (!current || !session.can('control')) {
      host.canvas.style.removeProperty('cursor');
      return;
    }
    const drawnFor = `${view.shownScale} ${devicePixelRatio}`;
    if (current.drawnFor !== drawnFor)
      current.css = cursorCss(current.shape, view.shownScale / devicePixelRatio);
    current.drawnFor = drawnFor;
    host.canvas.style.cursor = current.css!;
  };

  session.on(pointerShapeMessage, ({ slot, shape }) => {
    if (shape) slots[slot] = { shape };
    current = slots[slot];
    show();
  });
  session.onControlChange(show);
  view.addEventListener('change', show, { signal: session.signal });
  session.lifetime.add(() => host.canvas.style.removeProperty('cursor'));
}

function cursorCss(shape: PointerShape, cssScale: number): string {
  if (!shape.rgba.some((value, index) => index % 4 === 3 && value > 0)) return 'none';
  const side = Math.max(shape.width, shape.height);
  const wanted = Math.max(side * cssScale, Math.min(side, MIN_SIDE));
  const sides = new Set([MAX_SIDE, MAX_SIDE_AT_EDGES].map((limit) => Math.min(wanted, limit)));
  return [...[...sides].map((shown) => cursorImage(shape, shown / side)), 'default'].join(', ');
}

function cursorImage(shape: PointerShape, cssScale: number): string {
  const dense = devicePixelRatio !== 1 && CSS.supports('cursor', 'image-set(url("") 2x) 0 0, default');
  const density = dense ? devicePixelRatio : 1;
  const scale = cssScale * density;

  const source = context(shape.width, shape.height);
  source.putImageData(new ImageData(new Uint8ClampedArray(shape.rgba), shape.width), 0, 0);
  const scaled = context(shape.width * scale, shape.height * scale);
  scaled.imageSmoothingEnabled = !Number.isInteger(scale);
  scaled.imageSmoothingQuality = 'high';
  scaled.drawImage(source.canvas, 0, 0, scaled.canvas.width, scaled.canvas.height);

  const url = `url("${scaled.canvas.toDataURL()}")`;
  const hotspot = [shape.hotspot.x, shape.hotspot.y].map((at) => Math.floor(at * cssScale)).join(' ');
  return `${dense ? `image-set(${url} ${density}x)` : url} ${hotspot}`;
}

function context(width: number, height: number): CanvasRenderingContext2D {
  const canvas = document.createElement('canvas');
  canvas.width = Math.max(1, Math.round(width));
  canvas.height = Math.max(1, Math.round(height));
  return canvas.getContext('2d', { willReadFrequently: true })!;
}
