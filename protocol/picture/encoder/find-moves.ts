import type { Point } from '../../screen/geometry.ts';
import { CELL } from '../cell-grid.ts';
import type { Draft } from './draft.ts';

// Finds by how far content has scrolled or moved, at any offset, while reading a fraction of its pixels.
// Short stretches of the old picture are indexed at every row but few columns, and the new picture is
// searched at every column but few rows. Whatever the offset, some stretches meet, and each meeting votes.

const STRETCH = CELL;
/** About this many changed cells are indexed, however many there are. */
const INDEXED_CELLS = 256;
/** Prime, so that it does not keep landing in the gap between two lines of text. */
const SEARCH_ROW_STEP = 11;
const TABLE_BITS = 15;
const MIN_VOTES = 3;
const MAX_MOVES = 4;
/** Marks a stretch that stands in several places, and so proves nothing. */
const AMBIGUOUS = -1;

const MULTIPLIER = 0x01000193;
const LEAVING_FACTOR = Array.from({ length: STRETCH }).reduce<number>(
  (power) => Math.imul(power, MULTIPLIER),
  1,
);

const hashes = new Int32Array(1 << TABLE_BITS);
/** One more than the pixel's index, so that 0 is a free slot. */
const places = new Int32Array(1 << TABLE_BITS);
const slotOf = (hash: number) => Math.imul(hash, 0x9e3779b1) >>> (32 - TABLE_BITS);

/** The likeliest offsets, best first. They are guesses: applying one checks it. */
export function findMoves(draft: Draft): Point[] {
  indexOldPicture(draft);
  return [...collectVotes(draft)]
    .filter(([, votes]) => votes >= MIN_VOTES)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_MOVES)
    .map(([offset]) => ({ x: (offset << 16) >> 16, y: offset >> 16 }));
}

function indexOldPicture({ reference: { grid, picture }, changes }: Draft): void {
  const { pixels, width } = picture;
  const pendingCells = changes.pending.reduce((sum, pending) => sum + pending, 0);
  // Staggered from row to row, so that every column has its share.
  const step = Math.ceil(pendingCells / INDEXED_CELLS);
  places.fill(0);

  for (let cell = 0; cell < grid.count; cell++) {
    const left = grid.left(cell);
    const top = grid.top(cell);
    if (!changes.pending[cell] || left + STRETCH > width || ((left + top) / CELL) % step !== 0) continue;
    for (let at = top * width + left, end = grid.bottom(cell) * width; at < end; at += width) {
      let hash = 0;
      let variety = 0;
      for (let i = 0; i < STRETCH; i++) {
        hash = (Math.imul(hash, MULTIPLIER) + pixels[at + i]!) | 0;
        variety |= pixels[at + i]! ^ pixels[at]!;
      }
      if (variety === 0) continue;
      const slot = slotOf(hash);
      places[slot] = places[slot] !== 0 && hashes[slot] === hash ? AMBIGUOUS : at + 1;
      hashes[slot] = hash;
    }
  }
}

function collectVotes({ screen, reference: { grid }, changes }: Draft): Map<number, number> {
  const { pixels, width } = screen;
  const votes = new Map<number, number>();

  grid.forEachRun(changes.pending, (first, last) => {
    const left = grid.left(first);
    const right = grid.right(last);
    const firstRow = Math.ceil(grid.top(first) / SEARCH_ROW_STEP) * SEARCH_ROW_STEP;
    for (let y = firstRow; y < grid.bottom(first); y += SEARCH_ROW_STEP) {
      let hash = 0;
      for (let x = left, at = y * width + left; x < right; x++, at++) {
        const start = x - STRETCH + 1;
        const leaving = start > left ? Math.imul(pixels[at - STRETCH]!, LEAVING_FACTOR) : 0;
        hash = (Math.imul(hash, MULTIPLIER) + pixels[at]! - leaving) | 0;
        const slot = slotOf(hash);
        if (hashes[slot] !== hash || start < left || places[slot]! <= 0) continue;
        const place = places[slot]! - 1;
        const offset = ((y - Math.floor(place / width)) << 16) | ((start - (place % width)) & 0xffff);
        if (offset !== 0) votes.set(offset, (votes.get(offset) ?? 0) + 1);
      }
    }
  });
  return votes;
}
