import type { Point, Size } from '../../../protocol/screen/geometry.ts';

const CURVE_STEPS = 6;

type Segment = readonly [from: Point, to: Point];

/** How much of each pixel is inked, from 0 to 1, in rows. */
export interface Mask extends Size {
  readonly coverage: Float32Array;
}

/**
 * Reads a drawing such as `00 0a / 05 ~13 33`. A point is two base-36 digits, x then y; `~` marks the
 * control point of a curve, and `/` lifts the pen. A stroke of one point is a dot.
 */
export function parseStrokes(drawing: string): Segment[] {
  return drawing.split(' / ').flatMap((stroke) => {
    const points: Point[] = [];
    let control: Point | undefined;
    for (const [, tilde, x, y] of stroke.matchAll(/(~?)(\w)(\w)/g)) {
      const point = { x: Number.parseInt(x!, 36), y: Number.parseInt(y!, 36) };
      if (!tilde) points.push(...(control ? curve(points.at(-1)!, control, point) : [point]));
      control = tilde ? point : undefined;
    }
    return points.map((point, i): Segment => [points[i - 1] ?? point, point]);
  });
}

function curve(start: Point, control: Point, end: Point): Point[] {
  const mix = (a: Point, b: Point, t: number) => ({ x: a.x + (b.x - a.x) * t, y: a.y + (b.y - a.y) * t });
  return Array.from({ length: CURVE_STEPS }, (_, step) => {
    const t = (step + 1) / CURVE_STEPS;
    return mix(mix(start, control, t), mix(control, end, t), t);
  });
}

export interface Pen {
  readonly thickness: number;
  readonly scale: number;
  /** Where in the mask the drawing's 0,0 lies. */
  readonly origin: Point;
}

/** Draws with a round pen and smooth edges. */
export function rasterize(segments: Segment[], { width, height }: Size, pen: Pen): Mask {
  const { thickness, scale, origin } = pen;
  const coverage = new Float32Array(width * height).map((_, i) => {
    const point = { x: ((i % width) - origin.x) / scale, y: (Math.floor(i / width) - origin.y) / scale };
    const nearest = Math.min(...segments.map((segment) => distance(point, segment))) * scale;
    return clamp(thickness / 2 + 0.5 - nearest, 0, 1);
  });
  return { width, height, coverage };
}

function distance({ x, y }: Point, [from, to]: Segment): number {
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const along = clamp(((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - from.x - along * dx, y - from.y - along * dy);
}

export const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));
