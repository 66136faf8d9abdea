import type { Framebuffer } from '../../screen/framebuffer.ts';
import { CELL } from '../cell-grid.ts';
import { CACHE_SLOTS, Command } from '../format/commands.ts';
import { Box } from './changes.ts';
import type { Draft } from './draft.ts';
import { NEVER } from './reference.ts';

// The viewer stores each cell that is about to be covered, and draws it again when it returns, as it does
// when a menu closes or windows are switched. The gateway keeps only 63 bits of each cell's hash.

/** A smaller change costs less than hashing its cell. */
const MIN_CACHED_AREA = (CELL * CELL) / 8;
/** Neighbouring slots in which a cell may lie. */
const WAYS = 8;

const key = new Int32Array(2);
const box = new Box();

/** Cells in `skipped` hold a mixture that is not worth keeping. */
export function useCache({ screen, reference, changes, commands }: Draft, skipped: Uint8Array): void {
  const { grid, picture, cacheKeys, lossyAt } = reference;
  if (reference.fresh) return;
  let lastCell = 0;
  const write = (command: number, cell: number, slot: number) => {
    commands
      .u8(command)
      .u16(cell - lastCell)
      .u16(slot);
    lastCell = cell;
  };

  for (let cell = 0; cell < grid.count; cell++) {
    if (changes.get(cell, box).area < MIN_CACHED_AREA || !grid.isWhole(cell)) continue;
    if (skipped[cell] || lossyAt[cell] !== NEVER) continue;
    const corner = grid.top(cell) * grid.width + grid.left(cell);
    const wanted = hashCell(screen, corner) ? findSlot(cacheKeys) : -1;

    if (hashCell(picture, corner) && findSlot(cacheKeys) < 0) {
      const slot = chooseSlot(cacheKeys, wanted);
      cacheKeys.set(key, slot * 2);
      write(Command.remember, cell, slot);
    }
    if (wanted >= 0) {
      write(Command.recall, cell, wanted);
      picture.draw(screen, grid.span(cell, cell));
      changes.settle(cell);
    }
  }
}

/** Leaves the hash in `key`. Returns false for a cell of one colour, which is cheaper to send. */
function hashCell({ pixels, width }: Framebuffer, corner: number): boolean {
  const first = pixels[corner]!;
  let variety = 0;
  let a = 0x243f6a88;
  let b = 0x13198a2e;
  for (let row = corner, end = corner + CELL * width; row < end; row += width) {
    for (let at = row; at < row + CELL; at++) {
      const pixel = pixels[at]!;
      variety |= pixel ^ first;
      a = Math.imul(a ^ pixel, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b + a, 0x85ebca6b);
      b ^= b >>> 13;
    }
  }
  key[0] = a | 1;
  key[1] = b;
  return variety !== 0;
}

const firstWay = () => (key[1]! & (CACHE_SLOTS / WAYS - 1)) * WAYS;

function findSlot(keys: Int32Array): number {
  for (let slot = firstWay(), end = slot + WAYS; slot < end; slot++) {
    if (keys[slot * 2] === key[0] && keys[slot * 2 + 1] === key[1]) return slot;
  }
  return -1;
}

/** A free slot, or else one that the hash picks, but never `spared`. */
function chooseSlot(keys: Int32Array, spared: number): number {
  for (let slot = firstWay(), end = slot + WAYS; slot < end; slot++) {
    if (keys[slot * 2] === 0) return slot;
  }
  const slot = firstWay() + ((key[0]! >>> 8) % WAYS);
  return slot === spared ? slot ^ 1 : slot;
}
