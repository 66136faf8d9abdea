import type { Rect, Size } from '../screen/geometry.ts';

/** The side of a cell, the unit in which changes are tracked and content is remembered. */
export const CELL = 32;

/** Divides a screen into cells, numbered row by row. Those at the right and bottom edges may be cut. */
export class CellGrid {
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
  readonly count: number;

  constructor({ width, height }: Size) {
    this.width = width;
    this.height = height;
    this.columns = Math.ceil(width / CELL);
    this.rows = Math.ceil(height / CELL);
    this.count = this.columns * this.rows;
  }

  left(cell: number): number {
    return (cell % this.columns) * CELL;
  }

  top(cell: number): number {
    return Math.floor(cell / this.columns) * CELL;
  }

  right(cell: number): number {
    return Math.min(this.left(cell) + CELL, this.width);
  }

  bottom(cell: number): number {
    return Math.min(this.top(cell) + CELL, this.height);
  }

  isWhole(cell: number): boolean {
    return this.left(cell) + CELL <= this.width && this.top(cell) + CELL <= this.height;
  }

  cellAt(x: number, y: number): number {
    return Math.floor(y / CELL) * this.columns + Math.floor(x / CELL);
  }

  /** Sets the entry of each cell that a rectangle on the screen touches. */
  mark(cells: Uint8Array | Float64Array, rect: Rect, value: number): void {
    const span = Math.floor((rect.x + rect.width - 1) / CELL) - Math.floor(rect.x / CELL) + 1;
    const last = this.cellAt(rect.x, rect.y + rect.height - 1);
    for (let cell = this.cellAt(rect.x, rect.y); cell <= last; cell += this.columns) {
      cells.fill(value, cell, cell + span);
    }
  }

  /** Visits each stretch of neighbours in a row that have the same nonzero entry, from `first` to `last`. */
  forEachRun(cells: Uint8Array | Int16Array, visit: (first: number, last: number) => void): void {
    for (let first = 0; first < this.count; first++) {
      const value = cells[first];
      if (value === 0) continue;
      let last = first;
      while ((last + 1) % this.columns !== 0 && cells[last + 1] === value) last++;
      visit(first, last);
      first = last;
    }
  }

  /** The pixels from the top left of one cell to the bottom right of another. */
  span(first: number, last: number): Rect {
    const x = this.left(first);
    const y = this.top(first);
    return { x, y, width: this.right(last) - x, height: this.bottom(last) - y };
  }
}
