import type { Point, Rect } from '../../../protocol/screen/geometry.ts';
import type { ConsoleHost } from '../host.ts';
import { guestPoint } from '../view/geometry.ts';

const COVER = 'position: absolute; inset: 0; cursor: crosshair; touch-action: none; user-select: none';
const BOX = 'position: absolute; outline: 1px solid #fff; box-shadow: 0 0 0 2px #000; background: #4d8dff55';

const between = (a: Point, b: Point): Rect => ({
  x: Math.min(a.x, b.x),
  y: Math.min(a.y, b.y),
  width: Math.abs(a.x - b.x) + 1,
  height: Math.abs(a.y - b.y) + 1,
});

/** Covers the picture, so that the guest sees none of the drag. Returns the function that uncovers it. */
export function selectRegion({ root, canvas }: ConsoleHost, done: (region?: Rect) => void): () => void {
  const cover = root.appendChild(document.createElement('div'));
  const box = document.createElement('div');
  cover.style.cssText = COVER;
  box.style.cssText = BOX;
  let start: Point | undefined;

  cover.onpointerdown = (event) => {
    if (!event.isPrimary || event.button !== 0) return;
    cover.setPointerCapture(event.pointerId);
    start = { x: event.x, y: event.y };
  };
  cover.onpointermove = (event) => {
    if (!start || !event.isPrimary) return;
    const { x, y, width, height } = between(start, event);
    const { left, top } = cover.getBoundingClientRect();
    const place = { left: `${x - left}px`, top: `${y - top}px`, width: `${width}px`, height: `${height}px` };
    Object.assign(cover.appendChild(box).style, place);
  };
  cover.onpointerup = (event) => {
    if (start && event.isPrimary) done(between(guestPoint(canvas, start), guestPoint(canvas, event)));
  };
  cover.onpointercancel = () => done();

  const cancel = (event: KeyboardEvent) => {
    if (event.key !== 'Escape') return;
    event.stopPropagation();
    done();
  };
  window.addEventListener('keydown', cancel, true);
  return () => {
    window.removeEventListener('keydown', cancel, true);
    cover.remove();
  };
}
