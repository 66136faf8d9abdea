import type { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import { intersect, isEmpty, type Point, type Rect, type Size } from '../../protocol/screen/geometry.ts';
import { Button } from '../../protocol/screen/guest-input.ts';
import type { System } from './apps/app.ts';
import { CONTROLS_HEIGHT, Controls } from './apps/controls.ts';
import { Sketch } from './apps/sketch.ts';
import { Terminal } from './apps/terminal.ts';
import { isInside, Painter } from './drawing/painter.ts';
import type { PointerName } from './drawing/pointers.ts';
import { clamp } from './drawing/strokes.ts';
import { BOLD, Colour, HEADING } from './drawing/theme.ts';
import { drawWallpaper } from './drawing/wallpaper.ts';
import { TITLE_HEIGHT, Window } from './window.ts';

const BAR_HEIGHT = 36;
const GAP = 28;
const SIDE_WIDTH = 356;
const MAX_TERMINAL = { width: 720, height: 500 };
/** How much of a dragged window stays on the screen. */
const GRIP = 60;

/** The demo's windows on their wallpaper, and what the mouse does to them. */
export class Desktop {
  readonly #name: string;
  readonly #damage: (area: Rect) => void;
  readonly #terminal: Window<Terminal>;
  readonly #controls: Window;
  readonly #sketch: Window;
  /** Back to front. */
  #windows: Window[];
  #wallpaper: Framebuffer;
  #buttons = 0;
  #position: Point = { x: 0, y: 0 };
  /** What the left button holds: a window by its title bar, or its content. */
  #held: { window: Window; grip?: Point } | undefined;

  constructor(system: System, damage: (area: Rect) => void) {
    this.#name = system.name;
    this.#damage = damage;
    this.#terminal = new Window((invalidate) => new Terminal(system, invalidate), damage);
    this.#controls = new Window(() => new Controls(system), damage);
    this.#sketch = new Window((invalidate) => new Sketch(invalidate), damage);
    this.#windows = [this.#sketch, this.#terminal, this.#controls];
    this.#wallpaper = drawWallpaper(system.screenSize());
    this.#arrange();
  }

  get pointer(): PointerName {
    const window = this.#held?.window ?? this.#windowUnderPointer();
    if (!window) return 'arrow';
    const point = window.toContent(this.#position);
    return (this.#held ? this.#held.grip : point.y < 0) ? 'move' : window.app.pointerAt(point);
  }

  resize(size: Size): void {
    this.#wallpaper = drawWallpaper(size);
    this.#arrange();
  }

  /** What one area of the screen shows now. */
  render(area: Rect): Framebuffer {
    const picture = this.#wallpaper.crop(area);
    const painter = new Painter(picture, picture.bounds, { x: -area.x, y: -area.y });
    this.#drawLabels(painter);
    for (const window of this.#windows) if (!isEmpty(intersect(window.extent, area))) window.draw(painter);
    return picture;
  }

  /** Keys always go to the terminal, which is the only thing to type into. */
  key(key: string): void {
    this.#raise(this.#terminal);
    this.#terminal.app.key(key);
  }

  mouse(position: Point, buttons: number): void {
    const pressed = buttons & ~this.#buttons;
    const moved = position.x !== this.#position.x || position.y !== this.#position.y;
    this.#buttons = buttons;
    this.#position = position;

    if (moved) this.#drag();
    if (!(buttons & Button.left)) {
      if (!this.#held?.grip) this.#held?.window.app.release?.();
      this.#held = undefined;
    }
    if (pressed & Button.left) this.#press('left');
    if (pressed & Button.right) this.#press('right');
  }

  wheel(notches: number): void {
    this.#windowUnderPointer()?.app.wheel?.(notches);
  }

  #press(button: 'left' | 'right'): void {
    const window = this.#windowUnderPointer();
    if (!window) return;
    this.#raise(window);
    const point = window.toContent(this.#position);
    const onTitle = point.y < 0;
    if (button === 'left') this.#held = onTitle ? { window, grip: point } : { window };
    if (!onTitle) window.app.press(point, button);
  }

  #drag(): void {
    if (!this.#held) return;
    const { window, grip } = this.#held;
    if (grip) this.#move(window, grip);
    else window.app.drag?.(window.toContent(this.#position));
  }

  #move(window: Window, grip: Point): void {
    const { width, height } = this.#wallpaper;
    this.#damage(window.extent);
    window.frame = {
      ...window.frame,
      x: clamp(this.#position.x - grip.x, GRIP - window.frame.width, width - GRIP),
      y: clamp(this.#position.y - grip.y - TITLE_HEIGHT, BAR_HEIGHT + 1, height - TITLE_HEIGHT),
    };
    this.#damage(window.extent);
  }

  #raise(window: Window): void {
    if (this.#windows.at(-1) === window) return;
    this.#windows = [...this.#windows.filter((other) => other !== window), window];
    this.#damage(window.extent);
  }

  #windowUnderPointer(): Window | undefined {
    return this.#windows.findLast(({ frame }) => isInside(this.#position, frame));
  }

  /** Two columns where they fit; on a narrow screen the windows overlap, each with its title showing. */
  #arrange(): void {
    const { width, height } = this.#wallpaper;
    const side = { width: SIDE_WIDTH, height: TITLE_HEIGHT + CONTROLS_HEIGHT };
    if (width < 2 * SIDE_WIDTH + 3 * GAP) {
      const x = (width - SIDE_WIDTH) >> 1;
      const top = BAR_HEIGHT + 8;
      const bottom = height - side.height - 8;
      this.#sketch.place({ x, y: top, ...side });
      this.#terminal.place({
        x: 2,
        y: top + TITLE_HEIGHT,
        width: width - 4,
        height: bottom - top - TITLE_HEIGHT - 8,
      });
      this.#controls.place({ x, y: bottom, ...side });
      return;
    }
    const terminal = {
      width: Math.min(MAX_TERMINAL.width, width - SIDE_WIDTH - 3 * GAP),
      height: Math.min(MAX_TERMINAL.height, height - BAR_HEIGHT - 2 * GAP),
    };
    const x = (width - terminal.width - GAP - SIDE_WIDTH) >> 1;
    const y = BAR_HEIGHT + Math.max(GAP, Math.round((height - BAR_HEIGHT - terminal.height) / 4));
    const column = { ...side, x: x + terminal.width + GAP };
    this.#terminal.place({ x, y, ...terminal });
    this.#controls.place({ ...column, y });
    this.#sketch.place({ ...column, y: y + side.height + GAP, height: terminal.height - side.height - GAP });
  }

  #drawLabels(painter: Painter): void {
    const { width, height } = this.#wallpaper;
    const badge = { x: 10, y: 7, width: 60, height: 22 };
    const size = `${width}x${height}`;
    painter.tint({ x: 0, y: 0, width, height: BAR_HEIGHT }, Colour.shadow, 0.55);
    painter.box(badge, 11, Colour.amber);
    painter.centredText('DEMO', badge, Colour.terminal, BOLD);
    painter
      .within({ x: 82, y: 8, width: width - 190, height: 20 })
      .text(this.#name, { x: 0, y: 0 }, Colour.text, BOLD);
    painter.text(size, { x: width - 14 - size.length * BOLD.advance, y: 8 }, Colour.dim);
    painter.centredText('vrdp-web demo', { x: 0, y: height - 112, width, height: 40 }, Colour.text, HEADING);
    painter.centredText(
      'A simulated guest, not a real VM',
      { x: 0, y: height - 68, width, height: 20 },
      Colour.text,
    );
  }
}
