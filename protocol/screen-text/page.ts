import type { Framebuffer } from '../screen/framebuffer.ts';
import type { Rect, Size } from '../screen/geometry.ts';
import { Cell, FULL_ROW, fingerprint } from './cells.ts';
import { GLYPHS } from './glyphs.ts';
import { MAX_TEXT_SCREEN_SIDE, UNREAD } from './messages.ts';

/** A text mode's cursor is painted over this cell, which shows nothing else. */
export const CURSOR = '\0';

/** A desktop's edges and corners match these by chance. */
const SHAPES = /[-_|.·¯\u2010-\u2015\u2500-\u25a0]/;
/** Of the cells that show something. */
const MAX_UNREAD_SHARE = 1 / 4;
/** Linux inverts so many of a cell's last rows for its cursor. */
const LINUX_CURSOR_ROWS = 2;

const CHARACTERS = new Map(
  GLYPHS.flatMap((line) => line.split(' ')).map((entry) => [Number.parseInt(entry.slice(1), 36), entry[0]!]),
);

/** The characters of one picture. */
export interface Page {
  readonly cell: Size;
  readonly columns: number;
  /** Row after row. */
  readonly characters: string[];
}

/** The sizes in which a VGA card draws text itself. It has other cells then, and makes things blink. */
export const isTextMode = ({ width, height }: Size): boolean =>
  (width === 720 && height <= 480) || (width === 640 && height <= 400);

/** Undefined for a picture that is not text in a known font. */
export function readPage(picture: Framebuffer): Page | undefined {
  if (Math.max(picture.width, picture.height) > MAX_TEXT_SCREEN_SIDE) return undefined;
  const textMode = isTextMode(picture);
  const widths = picture.width === 720 ? [9] : [8, 16];
  const cells = textMode
    ? widths.flatMap((width) => [16, 14, 8].map((height) => ({ width, height })))
    : [{ width: 8, height: 16 }];
  let best: { page: Page; unread: number } | undefined;
  for (const cell of cells) {
    const page = readGrid(picture, cell, textMode);
    const shown = page.characters.filter((character) => character !== ' ' && character !== CURSOR);
    const unread = shown.filter((character) => character === UNREAD).length;
    const hasText = shown.some((character) => character !== UNREAD && !SHAPES.test(character));
    // A text mode may be empty, and its cursor may spoil one character.
    const fits = (hasText && unread <= shown.length * MAX_UNREAD_SHARE) || (textMode && unread <= 1);
    if (fits && unread === 0) return page;
    if (fits && (!best || unread < best.unread)) best = { page, unread };
  }
  return best?.page;
}

function readGrid(picture: Framebuffer, size: Size, textMode: boolean): Page {
  const [columns, rows] = [Math.floor(picture.width / size.width), Math.floor(picture.height / size.height)];
  const cell = new Cell(size);
  const colours = new Colours();
  const characters = Array.from({ length: columns * rows }, (_, index) => {
    if (!cell.read(picture, index % columns, Math.floor(index / columns))) return UNREAD;
    return colours.match(cell) ?? (textMode ? underVgaCursor(cell) : underLinuxCursor(cell, colours));
  });
  return { cell: size, columns, characters };
}

/** Follows which colour is the paper: `▀` and `▄`, and a few other pairs, differ by nothing else. */
class Colours {
  #paper: number | undefined;
  #ink: number | undefined;

  match({ rows, first, second }: Cell): string | undefined {
    if (rows.every((row) => row === 0)) {
      if (first !== this.#ink) this.#paper = first;
      return ' ';
    }
    const onFirst = CHARACTERS.get(fingerprint(rows));
    const onSecond = CHARACTERS.get(fingerprint(rows, true));
    if (onFirst && onSecond) {
      const firstIsPaper = this.#paper === first || (this.#paper !== second && light(first) < light(second));
      return firstIsPaper ? onFirst : onSecond;
    }
    if (onFirst) [this.#paper, this.#ink] = [first, second];
    if (onSecond) [this.#paper, this.#ink] = [second, first];
    return onFirst ?? onSecond;
  }
}

const light = (pixel: number) => (pixel & 0xff) + ((pixel >> 8) & 0xff) + ((pixel >> 16) & 0xff);

function underVgaCursor({ rows }: Cell): string {
  return rows.every((row) => row === 0 || row === FULL_ROW) ? CURSOR : UNREAD;
}

function underLinuxCursor(cell: Cell, colours: Colours): string {
  const { rows } = cell;
  for (let y = rows.length - LINUX_CURSOR_ROWS; y < rows.length; y++) rows[y]! ^= FULL_ROW;
  return colours.match(cell) ?? UNREAD;
}

/** Of the cells whose middles lie in the region. No line ends in a space, and the text in no empty line. */
export function textOf({ cell, columns, characters }: Page, region?: Rect): string {
  const rows = characters.length / columns;
  const [left, right] = region ? span(region.x, region.width, cell.width) : [0, columns];
  const [top, bottom] = region ? span(region.y, region.height, cell.height) : [0, rows];
  const line = (row: number) => characters.slice(row * columns, (row + 1) * columns).slice(left, right);
  return Array.from({ length: Math.min(bottom, rows) - top }, (_, index) => line(top + index))
    .map((cells) => cells.join('').replaceAll(CURSOR, ' ').trimEnd())
    .join('\n')
    .trimEnd();
}

/** A stroke along a line, too thin to hold any middle, takes that line. */
function span(start: number, length: number, side: number): [from: number, to: number] {
  const [from, to] = [Math.round(start / side), Math.round((start + length) / side)];
  const middle = Math.floor((start + length / 2) / side);
  return from < to ? [from, to] : [middle, middle + 1];
}
