import { CELL } from '../cell-grid.ts';
import { Box, sameRow } from './changes.ts';
import type { Draft } from './draft.ts';
import { followLossy, sendMove } from './move.ts';

// A server reads its screen tile by tile while the guest goes on drawing, so the parts of one frame have
// scrolled by different steps. But a scroll keeps to its columns and its direction. So each strip of the
// screen is followed row by row, against that direction, and takes whichever step explains the next rows.

/** As wide as VirtualBox's tiles. */
const STRIP_WIDTH = 128;
const STRIP_CELLS = STRIP_WIDTH / CELL;
/** Fewer rows may be alike by chance, and cost less than a command. */
const MIN_ROWS = 6;
/** To be believed, the first step must explain this many. */
const PROOF_ROWS = 24;
const MAX_KNOWN_STEPS = 8;
/** Searches for a step that may fail in one frame: before a scroll is found, and after. */
const MAX_FAILED_SEARCHES = { before: 12, after: 60 };

/** Rows of a strip that may all be read, narrowed to the pixels that changed in them. */
type Strip = Box;

const box = new Box();
const part = new Box();

/** Has the viewer copy whatever has scrolled up or down, and marks the cells that this `touched`. */
export function sendScroll(draft: Draft, damage: Uint8Array, touched: Uint8Array): void {
  const strips = findStrips(draft, damage);
  const first = findFirstStep(draft, strips);
  if (first === undefined) return;
  // Of the strips in one column, those ahead must stay as they are until they have been sources.
  const column = ({ left }: Strip) => Math.floor(left / STRIP_WIDTH);
  strips.sort((a, b) => column(a) - column(b) || (b.top - a.top) * first);
  const scroll = new Scroll(draft, first, Math.max(...strips.map(({ right }) => right)), touched);
  for (const strip of strips) scroll.follow(strip);
}

function findStrips({ reference: { grid }, changes }: Draft, damage: Uint8Array): Strip[] {
  const strips: Strip[] = [];
  for (let column = 0; column < grid.columns; column += STRIP_CELLS) {
    const width = Math.min(STRIP_CELLS, grid.columns - column);
    let [strip, readable] = [new Box(), 0];
    for (let first = column; first < grid.count; first += grid.columns) {
      // One bit for each of the band's cells.
      let [damaged, changed] = [0, 0];
      for (let i = 0; i < width; i++) {
        damaged |= damage[first + i]! << i;
        changed |= changes.pending[first + i]! << i;
      }
      const hasHole = (damaged + (damaged & -damaged)) & damaged;
      if (damaged !== readable || hasHole) [strip, readable] = [new Box(), damaged];
      if (changed === 0 || hasHole) continue;
      if (strip.area === 0) strips.push(strip);
      for (let i = 0; i < width; i++) strip.enclose(changes.get(first + i, box));
    }
  }
  return strips.filter(({ top, bottom }) => bottom - top >= PROOF_ROWS);
}

/** Tries rows that are spread over the strips, in both directions. */
function findFirstStep(draft: Draft, strips: readonly Strip[]): number | undefined {
  for (let tries = 0; tries < MAX_FAILED_SEARCHES.before && strips.length > 0; tries++) {
    // Steps of the golden ratio fall evenly, however many there are.
    const strip = strips[Math.floor(((0.5 + tries * 0.618) % 1) * strips.length)]!;
    let y = strip.top + Math.floor(((0.3 + tries * 0.382) % 1) * (strip.bottom - strip.top - PROOF_ROWS));
    const isTelling = () => findEdge(draft, strip, y) >= 0 && !explains(draft, strip, y, 0);
    while (y + PROOF_ROWS < strip.bottom && !isTelling()) y++;
    const rows = Array.from({ length: PROOF_ROWS }, (_, row) => y + row);
    const proves = (step: number) => rows.every((row) => explains(draft, strip, row, step));
    const step = isTelling() ? search(draft, strip, y, [-1, 1], proves) : undefined;
    if (step !== undefined) return step;
  }
  return undefined;
}

class Scroll {
  readonly #draft: Draft;
  readonly #touched: Uint8Array;
  /** From one row to the next, toward their sources. */
  readonly #way: number;
  /** The last that was of use first. */
  #steps: number[];
  #searchesLeft = MAX_FAILED_SEARCHES.after;
  readonly #right: number;
  /** For each row, the step that last explained it, and up to which column. */
  readonly #stepOf: Int16Array;
  readonly #reachOf: Int16Array;

  constructor(draft: Draft, step: number, right: number, touched: Uint8Array) {
    this.#right = right;
    this.#stepOf = new Int16Array(draft.screen.height);
    this.#reachOf = new Int16Array(draft.screen.height);
    this.#draft = draft;
    this.#touched = touched;
    this.#way = -Math.sign(step);
    this.#steps = [step];
  }

  /** Strips must come from left to right. */
  follow(strip: Strip): void {
    const draft = this.#draft;
    const way = this.#way;
    const [start, end] = way > 0 ? [strip.top, strip.bottom] : [strip.bottom - 1, strip.top - 1];
    for (let y = start, unexplained = 0; y !== end; ) {
      const enough = y + way * Math.min(MIN_ROWS, Math.abs(end - y));
      const fits = (step: number) => this.#countRows(strip, y, enough, step) === MIN_ROWS;
      const isSame = explains(draft, strip, y, 0);
      const step = isSame ? undefined : this.#chooseStep(strip, y, fits, unexplained++ % MIN_ROWS === 0);
      if (step === undefined) {
        y += way;
        continue;
      }
      const rows = MIN_ROWS + this.#countRows(strip, enough, end, step);
      const top = way > 0 ? y : y - rows + 1;
      this.#move(new Box().set(strip.left, top, strip.right, top + rows), step);
      y += way * rows;
      unexplained = 0;
    }
  }

  /** How many rows a step explains, from `start` toward `end`. */
  #countRows(strip: Strip, start: number, end: number, step: number): number {
    let y = start;
    for (; y !== end; y += this.#way) {
      if (this.#stepOf[y] === step && this.#reachOf[y]! >= strip.right) continue;
      if (!explains(this.#draft, strip, y, step)) break;
      this.#stepOf[y] = step;
      this.#reachOf[y] = this.#reach(y, strip.right, step);
    }
    return Math.abs(y - start);
  }

  /** Goes on along the row for the strips to come, since memory is far quicker read that way than downward. */
  #reach(y: number, from: number, step: number): number {
    const { sameAsReference, screen } = this.#draft;
    const row = y * screen.width;
    let reach = from;
    for (let span = this.#right - from; span >= STRIP_WIDTH && reach < this.#right; span >>= 1) {
      if (sameAsReference(row + reach, row + reach + span, step * screen.width)) reach += span;
    }
    return reach;
  }

  #chooseStep(strip: Strip, y: number, fits: (step: number) => boolean, maySearch: boolean) {
    let step = this.#steps.find(fits);
    if (step === undefined && maySearch && this.#searchesLeft > 0) {
      step = search(this.#draft, strip, y, [-this.#way], fits);
      if (step === undefined) this.#searchesLeft--;
    }
    if (step !== undefined) this.#steps = [...new Set([step, ...this.#steps])].slice(0, MAX_KNOWN_STEPS);
    return step;
  }

  /** The area is then right, and is taken out of its cells' changes. */
  #move(area: Box, step: number): void {
    const { screen, reference, changes } = this.#draft;
    const { grid, picture } = reference;
    const move = { x: 0, y: step };
    sendMove(this.#draft, area, move);
    const bands = [area.top, area.bottom - 1].map((y) => y - (y % CELL));
    const [first, last] = (this.#way > 0 ? bands : bands.reverse()) as [number, number];
    for (let top = first; top !== last + this.#way * CELL; top += this.#way * CELL) {
      for (let left = area.left - (area.left % CELL); left < area.right; left += CELL) {
        const cell = grid.cellAt(left, top);
        followLossy(this.#draft, cell, part.set(left, top, left + CELL, top + CELL).clip(area), move);
        this.#touched[cell] = 1;
        if (!changes.pending[cell]) continue;
        const isCovered = changes.get(cell, box).top >= area.top && box.bottom <= area.bottom;
        if (isCovered) changes.settle(cell);
        else changes.set(cell, box.shrinkToDifference(screen, picture, 0));
      }
    }
  }
}

function explains({ screen, reference }: Draft, { left, right }: Strip, y: number, step: number): boolean {
  const { pixels, width, height } = screen;
  const hasSource = y - step >= 0 && y - step < height;
  return (
    hasSource && sameRow(pixels, reference.picture.pixels, y * width + left, y * width + right, step * width)
  );
}

/** A pixel of the row that differs from the one before it, or -1. */
function findEdge({ screen: { pixels, width } }: Draft, { left, right }: Strip, y: number): number {
  for (let at = y * width + left + 1; at < y * width + right; at++)
    if (pixels[at] !== pixels[at - 1]) return at;
  return -1;
}

/** The shortest step that `fits`, of those that bring an edge of the row. Most cost a look at one pixel. */
function search(draft: Draft, strip: Strip, y: number, signs: number[], fits: (step: number) => boolean) {
  const edge = findEdge(draft, strip, y);
  if (edge < 0) return undefined;
  const { pixels, width, height } = draft.screen;
  const before = draft.reference.picture.pixels;
  for (let distance = 1; distance < height; distance++) {
    for (const sign of signs) {
      const step = sign * distance;
      if (y - step < 0 || y - step >= height) continue;
      const source = edge - step * width;
      if (before[source] === pixels[edge] && before[source - 1] === pixels[edge - 1] && fits(step))
        return step;
    }
  }
  return undefined;
}
