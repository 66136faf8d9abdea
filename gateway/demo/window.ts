import type { Point, Rect } from '../../protocol/screen/geometry.ts';
import type { App, Invalidate } from './apps/app.ts';
import { grow, type Painter } from './drawing/painter.ts';
import { BOLD, Colour } from './drawing/theme.ts';

export const TITLE_HEIGHT = 34;

const RADIUS = 10;
const SHADOW = { spread: 24, drop: 8 };

/** A frame with a title bar and a shadow, around an app. */
export class Window<Content extends App = App> {
  readonly app: Content;
  frame: Rect = { x: 0, y: 0, width: 0, height: 0 };

  constructor(create: (invalidate: Invalidate) => Content, damage: (area: Rect) => void) {
    this.app = create((area) => {
      const { content } = this;
      damage(area ? { ...area, x: area.x + content.x, y: area.y + content.y } : content);
    });
  }

  get content(): Rect {
    return { ...this.frame, y: this.frame.y + TITLE_HEIGHT, height: this.frame.height - TITLE_HEIGHT };
  }

  /** All that it draws on, its shadow included. */
  get extent(): Rect {
    return grow({ ...this.frame, y: this.frame.y + SHADOW.drop }, SHADOW.spread);
  }

  place(frame: Rect): void {
    this.frame = frame;
    this.app.resize(this.content);
  }

  toContent({ x, y }: Point): Point {
    return { x: x - this.content.x, y: y - this.content.y };
  }

  draw(painter: Painter): void {
    const { frame, app } = this;
    const titleBar = { ...frame, height: TITLE_HEIGHT };
    painter.shadow(this.extent, RADIUS + SHADOW.spread, Colour.shadow);
    painter.box(grow(frame, 1), RADIUS + 1, Colour.outline);
    painter.within(titleBar).box({ ...frame, x: 0, y: 0 }, RADIUS, Colour.raised);
    painter.centredText(app.title, titleBar, Colour.text, BOLD);

    const content = painter.within(this.content);
    content.box({ ...frame, x: 0, y: -TITLE_HEIGHT }, RADIUS, app.background);
    app.draw(content);
  }
}
