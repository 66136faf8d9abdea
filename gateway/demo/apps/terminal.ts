import type { Point, Size } from '../../../protocol/screen/geometry.ts';
import type { Painter } from '../drawing/painter.ts';
import { clamp } from '../drawing/strokes.ts';
import { BODY, BOLD, Colour } from '../drawing/theme.ts';
import type { App, Invalidate, System } from './app.ts';
import { MAX_INPUT, PROMPT, printHelp, runCommand, type ShellOutput } from './shell.ts';

const PADDING = 14;
const MAX_LINES = 1000;
const MAX_HISTORY = 100;
const ROWS_PER_NOTCH = 3;

interface Line {
  readonly characters: readonly string[];
  readonly colour: number;
  readonly prompted?: boolean;
}

/** A command line with scrollback, history, selection and paste. */
export class Terminal implements App, ShellOutput {
  readonly title = 'Terminal';
  readonly background = Colour.terminal;
  readonly #system: System;
  readonly #invalidate: Invalidate;
  #lines: Line[] = [];
  #history: string[] = [];
  #recalled = 0;
  #input: string[] = [];
  #columns = 1;
  #height = 1;
  #scrolledBack = 0;
  /** Counted in cells, from the start of the first row. */
  #selection: { anchor: number; head: number } | undefined;

  constructor(system: System, invalidate: Invalidate) {
    this.#system = system;
    this.#invalidate = invalidate;
    this.print(`Welcome to ${system.name}.`, Colour.blue);
    this.print("This guest is built into the gateway. A real VM's console works alike.");
    this.print('');
    this.#lines.push(promptLine([...'help']));
    printHelp(this);
    this.print('');
    this.print('Select text to copy it. Ctrl+V or a right click pastes.', Colour.amber);
    this.print('');
  }

  print(text: string, colour: number = Colour.text): void {
    this.#lines = [...this.#lines.slice(1 - MAX_LINES), { characters: [...text], colour }];
  }

  clear(): void {
    this.#lines = [];
  }

  resize({ width, height }: Size): void {
    this.#columns = Math.floor((width - 2 * PADDING) / BODY.advance);
    this.#height = Math.floor((height - 2 * PADDING) / BODY.lineHeight);
    this.#scrolledBack = 0;
    this.#selection = undefined;
  }

  draw(painter: Painter): void {
    const rows = this.#rows();
    const top = this.#topRow(rows);
    const [start, end] = this.#selected();
    rows.slice(top, top + this.#height).forEach(({ characters, colour, prompted }, row) => {
      const y = PADDING + row * BODY.lineHeight;
      characters.forEach((character, column) => {
        const cell = { x: PADDING + column * BODY.advance, y, width: BODY.advance, height: BODY.lineHeight };
        const index = (top + row) * this.#columns + column;
        const isCursor = top + row === rows.length - 1 && column === characters.length - 1;
        if (isCursor) painter.box(cell, 2, Colour.green);
        else if (index >= start && index < end) painter.box(cell, 0, Colour.outline);
        if (prompted && column < PROMPT.length) painter.text(character, cell, Colour.green, BOLD);
        else painter.text(character, cell, colour);
      });
    });
  }

  key(key: string): void {
    if (key === 'Ctrl+c' && this.#selection) this.release();
    else if (key === 'Ctrl+v') void this.#paste();
    else if (key === 'Backspace') this.#setInput(this.#input.slice(0, -1));
    else if (key.length === 1) this.#setInput([...this.#input, key]);
    else this.#control(key);
  }

  pointerAt() {
    return 'text' as const;
  }

  press(point: Point, button: 'left' | 'right'): void {
    if (button === 'right') return void this.#paste();
    this.#selection = { anchor: this.#cellAt(point), head: this.#cellAt(point) };
    this.#invalidate();
  }

  drag(point: Point): void {
    if (this.#selection) this.#selection.head = this.#cellAt(point);
    this.#invalidate();
  }

  release(): void {
    const [start, end] = this.#selected();
    const text = this.#rows()
      .flatMap(({ characters }, row) => {
        const [from, to] = [start - row * this.#columns, end - row * this.#columns];
        return to > 0 && from < this.#columns ? [characters.slice(Math.max(0, from), to).join('')] : [];
      })
      .join('\n');
    if (text) this.#system.copy(text);
    else this.#selection = undefined;
  }

  wheel(notches: number): void {
    const hidden = Math.max(0, this.#rows().length - this.#height);
    this.#scrolledBack = clamp(this.#scrolledBack + notches * ROWS_PER_NOTCH, 0, hidden);
    this.#invalidate();
  }

  #control(key: string): void {
    if (key === 'Enter') this.#submit();
    else if (key === 'Up' || key === 'Down') this.#recall(key === 'Up' ? 1 : -1);
    else if (key === 'Ctrl+c') this.#input = [];
    else if (key === 'Ctrl+l') this.clear();
    else if (key === 'Ctrl+Alt+Delete')
      this.print('Ctrl+Alt+Del arrived. A real guest would act on it.', Colour.amber);
    else return;
    this.#edited();
  }

  async #paste(): Promise<void> {
    const text = (await this.#system.paste()).slice(0, MAX_INPUT).replace(/\p{Cc}+/gu, ' ');
    this.#setInput([...this.#input, ...text]);
  }

  /** Typing usually changes the last row alone, and then only that is drawn. */
  #setInput(input: string[]): void {
    const rows = this.#rows().length;
    this.#input = input.slice(0, MAX_INPUT);
    if (this.#scrolledBack || this.#selection || this.#rows().length !== rows) {
      this.#edited();
    } else {
      const y = PADDING + (Math.min(rows, this.#height) - 1) * BODY.lineHeight;
      this.#invalidate({ x: PADDING, y, width: this.#columns * BODY.advance, height: BODY.lineHeight });
    }
  }

  #edited(): void {
    this.#scrolledBack = 0;
    this.#selection = undefined;
    this.#invalidate();
  }

  #submit(): void {
    const line = this.#input.join('');
    this.#lines = [...this.#lines.slice(1 - MAX_LINES), promptLine(this.#input)];
    if (line.trim()) this.#history = [line, ...this.#history].slice(0, MAX_HISTORY);
    this.#input = [];
    this.#recalled = 0;
    runCommand(line, this, this.#system);
  }

  #recall(step: number): void {
    this.#recalled = clamp(this.#recalled + step, 0, this.#history.length);
    this.#input = [...(this.#history[this.#recalled - 1] ?? '')];
  }

  /** All lines, wrapped to the window. The last cell is the cursor's. */
  #rows(): Line[] {
    const columns = this.#columns;
    return [...this.#lines, promptLine([...this.#input, ' '])].flatMap(({ characters, colour, prompted }) =>
      Array.from({ length: Math.ceil(characters.length / columns) || 1 }, (_, row) => ({
        characters: characters.slice(row * columns, (row + 1) * columns),
        colour,
        prompted: row === 0 && prompted === true,
      })),
    );
  }

  #topRow(rows: Line[]): number {
    return Math.max(0, rows.length - this.#height - this.#scrolledBack);
  }

  #cellAt({ x, y }: Point): number {
    const row =
      this.#topRow(this.#rows()) + clamp(Math.floor((y - PADDING) / BODY.lineHeight), 0, this.#height - 1);
    return row * this.#columns + clamp(Math.round((x - PADDING) / BODY.advance), 0, this.#columns);
  }

  #selected(): [start: number, end: number] {
    const { anchor = 0, head = 0 } = this.#selection ?? {};
    return [Math.min(anchor, head), Math.max(anchor, head)];
  }
}

const promptLine = (input: readonly string[]): Line => ({
  characters: [...PROMPT, ...input],
  colour: Colour.text,
  prompted: true,
});
