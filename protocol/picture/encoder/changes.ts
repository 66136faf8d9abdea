import type { Framebuffer } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';
import type { CellGrid } from '../cell-grid.ts';

/** Edges of an area, the right and bottom ones exclusive. Reused, so that cells cost no allocation. */
export class Box {
  left = 0;
  top = 0;
  right = 0;
  bottom = 0;

  get area(): number {
    return Math.max(0, this.right - this.left) * Math.max(0, this.bottom - this.top);
  }

  set(left: number, top: number, right: number, bottom: number): this {
    this.left = left;
    this.top = top;
    this.right = right;
    this.bottom = bottom;
    return this;
  }

  /** Grows to hold another box, too. */
  enclose(other: Box): this {
    if (other.area === 0) return this;
    if (this.area === 0) return this.set(other.left, other.top, other.right, other.bottom);
    return this.set(
      Math.min(this.left, other.left),
      Math.min(this.top, other.top),
      Math.max(this.right, other.right),
      Math.max(this.bottom, other.bottom),
    );
  }

  clip(other: Box): this {
    return this.set(
      Math.max(this.left, other.left),
      Math.max(this.top, other.top),
      Math.min(this.right, other.right),
      Math.min(this.bottom, other.bottom),
    );
  }

  /** Shrinks to the pixels of `now` that differ from those `shift` places earlier in `before`. */
  shrinkToDifference(now: Framebuffer, before: Framebuffer, shift: number): this {
    const a = now.pixels;
    const b = before.pixels;
    const stride = now.width;
    const { left, right } = this;
    let { top, bottom } = this;

    while (top < bottom && sameRow(a, b, top * stride + left, top * stride + right, shift)) top++;
    if (top === bottom) return this.set(0, 0, 0, 0);
    while (sameRow(a, b, (bottom - 1) * stride + left, (bottom - 1) * stride + right, shift)) bottom--;

    // Each row is searched only outside what earlier rows have found.
    let first = right;
    let last = left - 1;
    for (let row = top * stride; row < bottom * stride && (first > left || last < right - 1); row += stride) {
      let x = left;
      while (x < first && a[row + x] === b[row + x - shift]) x++;
      first = x;
      x = right - 1;
      while (x > last && a[row + x] === b[row + x - shift]) x--;
      last = x;
    }
    return this.set(first, top, last + 1, bottom);
  }

  toRect(): Rect {
    return { x: this.left, y: this.top, width: this.right - this.left, height: this.bottom - this.top };
  }
}

/** As `SamePixels`, for rows too short to be worth its call. */
export function sameRow(a: Int32Array, b: Int32Array, start: number, end: number, shift: number): boolean {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const from = at - shift;
    const difference =
      (a[at]! ^ b[from]!) |
      (a[at + 1]! ^ b[from + 1]!) |
      (a[at + 2]! ^ b[from + 2]!) |
      (a[at + 3]! ^ b[from + 3]!);
    if (difference !== 0) return false;
  }
  for (; at < end; at++) if (a[at] !== b[at - shift]) return false;
  return true;
}

/** For each cell, the box around the pixels that the viewer still needs. Each step of a frame shrinks these. */
export class Changes {
  /** 1 for each cell whose box is not empty. */
  readonly pending: Uint8Array;
  /** The pixels in all boxes. */
  area = 0;
  readonly #edges: Int16Array;
  readonly #old = new Box();

  constructor(grid: CellGrid) {
    this.pending = new Uint8Array(grid.count);
    this.#edges = new Int16Array(grid.count * 4);
  }

  get(cell: number, into: Box): Box {
    const edges = this.#edges;
    return into.set(edges[cell * 4]!, edges[cell * 4 + 1]!, edges[cell * 4 + 2]!, edges[cell * 4 + 3]!);
  }

  set(cell: number, box: Box): void {
    this.area += box.area - this.get(cell, this.#old).area;
    this.pending[cell] = box.area > 0 ? 1 : 0;
    this.#edges[cell * 4] = box.left;
    this.#edges[cell * 4 + 1] = box.top;
    this.#edges[cell * 4 + 2] = box.right;
    this.#edges[cell * 4 + 3] = box.bottom;
  }

  settle(cell: number): void {
    this.set(cell, NOTHING);
  }
}

const NOTHING = new Box();

export const wholeCell = (grid: CellGrid, cell: number, into: Box): Box =>
  into.set(grid.left(cell), grid.top(cell), grid.right(cell), grid.bottom(cell));
