import { type Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { intersect, isEmpty, type Point, type Rect } from '../../../protocol/screen/geometry.ts';
import type { Mask } from './strokes.ts';
import { BODY } from './theme.ts';

const SHADOW_OPACITY = 0.5;

export const grow = ({ x, y, width, height }: Rect, by: number): Rect => ({
  x: x - by,
  y: y - by,
  width: width + 2 * by,
  height: height + 2 * by,
});

export const isInside = ({ x, y }: Point, rect: Rect): boolean =>
  x >= rect.x && y >= rect.y && x < rect.x + rect.width && y < rect.y + rect.height;

export function blend(under: number, over: number, amount: number): number {
  return rgb(mix(under, over, 0, amount), mix(under, over, 8, amount), mix(under, over, 16, amount));
}

function mix(under: number, over: number, shift: number, amount: number): number {
  const from = (under >> shift) & 0xff;
  return (from + (((over >> shift) & 0xff) - from) * amount + 0.5) | 0;
}

/** Draws smooth shapes and text, relative to an origin and never outside its clip. */
export class Painter {
  readonly #target: Framebuffer;
  readonly #clip: Rect;
  readonly #origin: Point;

  constructor(target: Framebuffer, clip = target.bounds, origin: Point = { x: 0, y: 0 }) {
    this.#target = target;
    this.#clip = clip;
    this.#origin = origin;
  }

  /** A painter confined to `rect`, whose corner is its 0,0. */
  within(rect: Rect): Painter {
    const placed = this.#place(rect);
    return new Painter(this.#target, intersect(placed, this.#clip), placed);
  }

  box(rect: Rect, radius: number, colour: number): void {
    this.#target.fill(intersect(this.#place(grow(rect, -radius)), this.#clip), colour);
    this.#rim(rect, radius, colour, (depth) => Math.min(1, depth + 0.5));
  }

  /** Fades in over `radius`. The middle is left out, because what casts the shadow covers it. */
  shadow(rect: Rect, radius: number, colour: number): void {
    this.#rim(rect, radius, colour, (depth) => (depth > 0 ? SHADOW_OPACITY * (depth / radius) ** 2 : 0));
  }

  tint(rect: Rect, colour: number, opacity: number): void {
    this.#shade(rect, colour, () => opacity);
  }

  mask({ width, height, coverage }: Mask, at: Point, colour: number): void {
    this.#shade({ x: at.x, y: at.y, width, height }, colour, (x, y) => coverage[y * width + x]!);
  }

  /** `at` is the top left of the first cell. */
  text(text: string, at: Point, colour: number, font = BODY): void {
    [...text].forEach((character, i) => {
      this.mask(font.mask(character), { x: at.x + i * font.advance, y: at.y }, colour);
    });
  }

  centredText(text: string, rect: Rect, colour: number, font = BODY): void {
    const x = rect.x + ((rect.width - text.length * font.advance) >> 1);
    this.text(text, { x, y: rect.y + ((rect.height - font.lineHeight) >> 1) }, colour, font);
  }

  picture(picture: Framebuffer, at: Point): void {
    const placed = this.#place({ ...picture.bounds, ...at });
    const area = intersect(placed, this.#clip);
    if (!isEmpty(area))
      this.#target.draw(picture, { ...area, x: area.x - placed.x, y: area.y - placed.y }, area);
  }

  #place(rect: Rect): Rect {
    return { ...rect, x: rect.x + this.#origin.x, y: rect.y + this.#origin.y };
  }

  /** The outer `radius` pixels of a rounded rectangle, by how far inside its edge each one lies. */
  #rim(rect: Rect, radius: number, colour: number, coverageAt: (depth: number) => number): void {
    const inner = grow(rect, -radius);
    const strips = [
      { ...rect, height: radius },
      { ...rect, y: inner.y + inner.height, height: radius },
      { ...inner, x: rect.x, width: radius },
      { ...inner, x: inner.x + inner.width, width: radius },
    ];
    for (const strip of strips) {
      this.#shade(strip, colour, (x, y) => {
        const dx = beyond(strip.x + x + 0.5 - inner.x, inner.width);
        const dy = beyond(strip.y + y + 0.5 - inner.y, inner.height);
        return coverageAt(radius - Math.sqrt(dx * dx + dy * dy));
      });
    }
  }

  #shade(rect: Rect, colour: number, coverageAt: (x: number, y: number) => number): void {
    const placed = this.#place(rect);
    const area = intersect(placed, this.#clip);
    const { pixels, width } = this.#target;
    for (let y = area.y; y < area.y + area.height; y++) {
      for (let x = area.x, at = y * width + x; x < area.x + area.width; x++, at++) {
        const coverage = coverageAt(x - placed.x, y - placed.y);
        if (coverage > 0) pixels[at] = coverage === 1 ? colour : blend(pixels[at]!, colour, coverage);
      }
    }
  }
}

const beyond = (offset: number, length: number) => Math.max(0, -offset, offset - length);
