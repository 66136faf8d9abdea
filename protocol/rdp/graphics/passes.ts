import type { Rect, Size } from '../../screen/geometry.ts';

/** Overlap is judged at every sixteenth pixel, both ways. */
const SPACING = 16;

/**
 * RDP marks no frames, but a server paints no pixel twice in one. So a bitmap that overlaps an earlier
 * one of this pass over the screen begins the next.
 */
export class Passes {
  readonly #columns: number;
  readonly #painted: Uint8Array;

  constructor({ width, height }: Size) {
    this.#columns = Math.ceil(width / SPACING);
    this.#painted = new Uint8Array(this.#columns * Math.ceil(height / SPACING));
  }

  /** Notes a rectangle on the screen, and says whether it begins a new pass. */
  beginsWith(rect: Rect): boolean {
    if (!this.#paint(rect)) return false;
    this.restart();
    this.#paint(rect);
    return true;
  }

  restart(): void {
    this.#painted.fill(0);
  }

  #paint({ x, y, width, height }: Rect): boolean {
    const [left, right] = [Math.ceil(x / SPACING), Math.ceil((x + width) / SPACING)];
    let overlaps = 0;
    for (let row = Math.ceil(y / SPACING); row * SPACING < y + height; row++) {
      for (let at = row * this.#columns + left; at < row * this.#columns + right; at++) {
        overlaps |= this.#painted[at]!;
        this.#painted[at] = 1;
      }
    }
    return overlaps !== 0;
  }
}
