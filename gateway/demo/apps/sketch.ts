import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import {
  enclose,
  intersect,
  isEmpty,
  type Point,
  type Size,
  sameSize,
} from '../../../protocol/screen/geometry.ts';
import { grow, Painter } from '../drawing/painter.ts';
import { rasterize } from '../drawing/strokes.ts';
import { Colour } from '../drawing/theme.ts';
import type { App, Invalidate } from './app.ts';

const MARGIN = 10;
const PEN_THICKNESS = 3.5;
const INKS = [Colour.blue, Colour.rose, Colour.green, Colour.amber];

/** A page to draw on, which shows how closely the guest follows the mouse. */
export class Sketch implements App {
  readonly title = 'Sketch';
  readonly background = Colour.paper;
  readonly #invalidate: Invalidate;
  #page = new Framebuffer({ width: 1, height: 1 });
  #pen: Point = { x: 0, y: 0 };
  #strokes = 0;

  constructor(invalidate: Invalidate) {
    this.#invalidate = invalidate;
  }

  resize({ width, height }: Size): void {
    const size = { width: width - 2 * MARGIN, height: height - 2 * MARGIN };
    if (sameSize(size, this.#page)) return;
    this.#page = new Framebuffer(size);
    this.#erase();
    this.#doodle();
  }

  draw(painter: Painter): void {
    painter.picture(this.#page, { x: MARGIN, y: MARGIN });
  }

  pointerAt() {
    return 'cross' as const;
  }

  press(point: Point, button: 'left' | 'right'): void {
    if (button === 'right') {
      this.#erase();
    } else {
      this.#startStroke(onPage(point));
      this.drag(point);
    }
  }

  drag(point: Point): void {
    this.#lineTo(onPage(point));
  }

  #erase(): void {
    this.#page.fill(this.#page.bounds, Colour.paper);
    new Painter(this.#page).text('Drag to draw, right-click to erase', { x: 6, y: 2 }, Colour.outline);
    this.#invalidate();
  }

  #doodle(): void {
    const { width, height } = this.#page;
    INKS.forEach((_, wave) => {
      const at = (x: number) => {
        const swing = Math.sin((Math.PI * x) / width) * Math.sin(x / 34 + wave * 0.8);
        return { x, y: height * (0.56 + 0.3 * swing) };
      };
      this.#startStroke(at(16));
      for (let x = 20; x < width - 16; x += 4) this.#lineTo(at(x));
    });
  }

  #startStroke(point: Point): void {
    this.#pen = point;
    this.#strokes++;
  }

  #lineTo(point: Point): void {
    const dot = ({ x, y }: Point) => grow({ x: Math.round(x), y: Math.round(y), width: 1, height: 1 }, 3);
    const from = this.#pen;
    const area = intersect(enclose(dot(from), dot(point)), this.#page.bounds);
    this.#pen = point;
    if (isEmpty(area)) return;
    const pen = { thickness: PEN_THICKNESS, scale: 1, origin: { x: -area.x, y: -area.y } };
    new Painter(this.#page).mask(
      rasterize([[from, point]], area, pen),
      area,
      INKS[this.#strokes % INKS.length]!,
    );
    this.#invalidate({ ...area, x: area.x + MARGIN, y: area.y + MARGIN });
  }
}

const onPage = ({ x, y }: Point) => ({ x: x - MARGIN, y: y - MARGIN });
