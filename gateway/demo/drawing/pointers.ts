import type { PointerShape } from '../../../protocol/screen/pointer-shape.ts';
import { parseStrokes, rasterize } from './strokes.ts';

const SIZE = { width: 28, height: 28 };
const MARGIN = 3;
const OUTLINE = 2.4;

const SHAPES = {
  arrow: { x: 0, y: 0, thickness: 2, strokes: '00 0f 4b bb 00 / 11 1c / 22 3b / 22 5a / 33 8a / 4b 7h' },
  text: { x: 3, y: 8, thickness: 1.2, strokes: '00 60 / 30 3g / 0g 6g' },
  hand: { x: 5, y: 0, thickness: 3.2, strokes: '51 5f / 87 8g / b8 bg / e9 ed ~eh bh 7h 1b' },
  move: { x: 9, y: 9, thickness: 1.6, strokes: '09 i9 / 90 9i / 63 90 c3 / 6f 9i cf / 36 09 3c / f6 i9 fc' },
  cross: { x: 9, y: 9, thickness: 1.2, strokes: '09 59 / d9 i9 / 90 95 / 9d 9i / 99' },
};

export type PointerName = keyof typeof SHAPES;

/** Black, with a white outline. */
export function drawPointer(name: PointerName): PointerShape {
  const { x, y, thickness, strokes } = SHAPES[name];
  const draw = (thickness: number) =>
    rasterize(parseStrokes(strokes), SIZE, { thickness, scale: 1, origin: { x: MARGIN, y: MARGIN } })
      .coverage;
  const ink = draw(thickness);
  const rgba = new Uint8Array(ink.length * 4);
  draw(thickness + OUTLINE).forEach((alpha, i) => {
    rgba.fill(255 * (1 - ink[i]!), i * 4, i * 4 + 3)[i * 4 + 3] = 255 * alpha;
  });
  return { ...SIZE, hotspot: { x: x + MARGIN, y: y + MARGIN }, rgba };
}
