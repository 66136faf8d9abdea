import { Framebuffer } from '../../screen/framebuffer.ts';
import type { Point, Size } from '../../screen/geometry.ts';
import { CellGrid } from '../cell-grid.ts';
import { CACHE_SLOTS } from '../format/commands.ts';
import { NO_DICTIONARY } from '../format/dictionary.ts';
import { IndexedEncoder } from '../format/indexed.ts';

/** A time that lies before all others. */
export const NEVER = Number.NEGATIVE_INFINITY;

/** The encoder's knowledge of what some viewers hold, having all been sent the same frames. */
export class Reference {
  /** The guest's true pixels as last sent, also where the viewers got them lossily. */
  readonly picture: Framebuffer;
  readonly grid: CellGrid;
  /** For each cell, when it last got lossy pixels; `NEVER` if it is exact. */
  readonly lossyAt: Float64Array;
  /** For each cell, when it last got new photographic content. */
  readonly photoAt: Float64Array;
  /** For each cache slot, the two halves of its content's hash; the first is 0 if it is empty. */
  readonly cacheKeys = new Int32Array(CACHE_SLOTS * 2);
  readonly indexed = new IndexedEncoder();
  dictionary = NO_DICTIONARY;
  /** The viewers have had no frame yet. */
  fresh = true;
  /** Motion tends to go on, by one step or a few, so these are tried before any search. Latest first. */
  recentMoves: readonly Point[] = [];

  constructor(size: Size) {
    this.picture = new Framebuffer(size);
    this.grid = new CellGrid(size);
    this.lossyAt = new Float64Array(this.grid.count).fill(NEVER);
    this.photoAt = new Float64Array(this.grid.count).fill(NEVER);
  }

  /** For viewers who part from the others. */
  copyFrom(other: Reference): this {
    this.picture.pixels.set(other.picture.pixels);
    this.lossyAt.set(other.lossyAt);
    this.photoAt.set(other.photoAt);
    this.cacheKeys.set(other.cacheKeys);
    this.indexed.copyFrom(other.indexed);
    this.dictionary = other.dictionary;
    this.fresh = other.fresh;
    this.recentMoves = other.recentMoves;
    return this;
  }

  /** Keeps what is true for the viewers of both. They must have been brought to the same picture. */
  absorb(other: Reference): void {
    for (let cell = 0; cell < this.grid.count; cell++) {
      this.lossyAt[cell] = Math.max(this.lossyAt[cell]!, other.lossyAt[cell]!);
    }
    const keys = this.cacheKeys;
    for (let at = 0; at < keys.length; at += 2) {
      if (keys[at] !== other.cacheKeys[at] || keys[at + 1] !== other.cacheKeys[at + 1]) keys[at] = 0;
    }
    this.indexed.clear();
    this.dictionary = NO_DICTIONARY;
  }
}
