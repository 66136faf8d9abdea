import { type Point, type Rect, type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { isInside, type Painter } from '../drawing/painter.ts';
import { BOLD, Colour } from '../drawing/theme.ts';
import type { App, System } from './app.ts';

const SIZES = [
  { width: 1024, height: 768 },
  { width: 1280, height: 800 },
  { width: 1920, height: 1080 },
];
const PADDING = 16;
const GAP = 8;
const BUTTON_HEIGHT = 36;
const SECTION_HEIGHT = 78;

export const CONTROLS_HEIGHT = 2 * SECTION_HEIGHT + PADDING;

interface Button {
  readonly label: string;
  readonly chosen?: boolean;
  action(): void;
}

/** Buttons for the resolution, sound and the clipboard. */
export class Controls implements App {
  readonly title = 'Settings';
  readonly background = Colour.panel;
  readonly #system: System;
  #width = 0;

  constructor(system: System) {
    this.#system = system;
  }

  resize({ width }: Size): void {
    this.#width = width;
  }

  draw(painter: Painter): void {
    this.#sections().forEach(({ heading }, row) => {
      painter.text(heading, { x: PADDING, y: 12 + row * SECTION_HEIGHT }, Colour.dim);
    });
    for (const { rect, label, chosen } of this.#buttons()) {
      painter.box(rect, 8, chosen ? Colour.blue : Colour.raised);
      if (chosen) painter.centredText(label, rect, Colour.terminal, BOLD);
      else painter.centredText(label, rect, Colour.text);
    }
  }

  pointerAt(point: Point) {
    return this.#buttonAt(point) ? 'hand' : 'arrow';
  }

  press(point: Point, button: 'left' | 'right'): void {
    if (button === 'left') this.#buttonAt(point)?.action();
  }

  #sections(): { heading: string; buttons: Button[] }[] {
    const system = this.#system;
    return [
      {
        heading: 'Resolution',
        buttons: SIZES.map((size) => ({
          label: `${size.width}x${size.height}`,
          chosen: sameSize(size, system.screenSize()),
          action: () => system.setScreenSize(size),
        })),
      },
      {
        heading: 'Sound and clipboard',
        buttons: [
          { label: 'Play a chime', action: () => system.playChime() },
          { label: 'Copy a greeting', action: () => system.copy(`Hello from ${system.name}!`) },
        ],
      },
    ];
  }

  #buttons(): (Button & { rect: Rect })[] {
    return this.#sections().flatMap(({ buttons }, row) => {
      const step = Math.floor((this.#width - 2 * PADDING + GAP) / buttons.length);
      const y = 38 + row * SECTION_HEIGHT;
      return buttons.map((button, column) => ({
        ...button,
        rect: { x: PADDING + column * step, y, width: step - GAP, height: BUTTON_HEIGHT },
      }));
    });
  }

  #buttonAt(point: Point): Button | undefined {
    return this.#buttons().find(({ rect }) => isInside(point, rect));
  }
}
