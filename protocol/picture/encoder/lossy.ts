import type { Framebuffer } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';
import { CELL, type CellGrid } from '../cell-grid.ts';
import { Command, writeRect } from '../format/commands.ts';
import { MAX_JPEGS } from '../messages.ts';
import { Box, wholeCell } from './changes.ts';
import { Content, classify } from './content.ts';
import type { Draft } from './draft.ts';
import { NEVER } from './reference.ts';

/** `quality` runs from 1 to 100. */
export type EncodeJpeg = (picture: Framebuffer, rect: Rect, quality: number) => Uint8Array;

/** A photograph that changes again within this is moving; one that has rested this long is made exact. */
export const REST_MS = 350;

/** What a photograph costs when it is exact, roughly. */
const EXACT_BYTES_PER_PIXEL = 1.5;
/** Less than this is affordable exactly, even at every frame. */
const MIN_LOSSY_AREA = 16 * CELL * CELL;
/** Below this a JPEG's own header outweighs the saving. */
const MIN_JPEG_AREA = 3 * CELL * CELL;
/** A JPEG covers the holes among its cells, as long as they are few. */
const MIN_COVERED_SHARE = 0.7;

const box = new Box();
const around = new Box();

/** Sends photographs as JPEG where they move, or where being exact would exceed `budget` bytes. */
export function sendLossy(draft: Draft, content: Uint8Array, budget: number, encodeJpeg: EncodeJpeg): void {
  const { reference, changes, now, damagedAt } = draft;
  const photos: number[] = [];
  for (let cell = 0; cell < content.length; cell++) if (content[cell] === Content.photo) photos.push(cell);
  const areaOf = (cells: number[]) => cells.reduce((sum, cell) => sum + changes.get(cell, box).area, 0);

  const starved = areaOf(photos) * EXACT_BYTES_PER_PIXEL > budget;
  const chosen = starved ? photos : photos.filter((cell) => damagedAt - reference.photoAt[cell]! < REST_MS);
  const area = areaOf(chosen);
  for (const cell of photos) reference.photoAt[cell] = now;
  if (area < MIN_LOSSY_AREA) return;

  const quality = qualityFor(budget / area);
  const cover = (cells: number[]): void => {
    around.set(0, 0, 0, 0);
    for (const cell of cells) around.enclose(changes.get(cell, box));
    if (around.area < MIN_JPEG_AREA || draft.jpegs.length === MAX_JPEGS) return;
    const rect = around.toRect();
    if (areaOf(cells) >= around.area * MIN_COVERED_SHARE) {
      sendJpeg(draft, rect, encodeJpeg(reference.picture, rect, quality));
      return;
    }
    const { grid } = reference;
    const placeOf = (cell: number) => (rect.width > rect.height ? grid.left(cell) : grid.top(cell));
    const middle =
      rect.width > rect.height ? rect.x + (rect.width - CELL) / 2 : rect.y + (rect.height - CELL) / 2;
    cover(cells.filter((cell) => placeOf(cell) < middle));
    cover(cells.filter((cell) => placeOf(cell) >= middle));
  };
  cover(chosen);
}

/** Whether the damaged cells hold enough of a photograph for a budget to make a difference. */
export function holdsPhotograph(screen: Framebuffer, grid: CellGrid, damage: Uint8Array): boolean {
  let area = 0;
  for (let cell = 0; cell < grid.count && area < MIN_LOSSY_AREA; cell++) {
    if (damage[cell] && classify(screen, wholeCell(grid, cell, box)) === Content.photo) area += box.area;
  }
  return area >= MIN_LOSSY_AREA;
}

function qualityFor(bytesPerPixel: number): number {
  if (bytesPerPixel > 0.25) return 70;
  return bytesPerPixel > 0.08 ? 50 : 30;
}

function sendJpeg({ reference, changes, commands, jpegs, now }: Draft, rect: Rect, jpeg: Uint8Array): void {
  const { grid } = reference;
  writeRect(commands, Command.jpeg, rect);
  jpegs.push(jpeg);
  grid.mark(reference.lossyAt, rect, now);

  const right = rect.x + rect.width;
  const bottom = rect.y + rect.height;
  for (let cell = grid.cellAt(rect.x, rect.y); cell <= grid.cellAt(right - 1, bottom - 1); cell++) {
    changes.get(cell, box);
    if (box.left >= rect.x && box.top >= rect.y && box.right <= right && box.bottom <= bottom)
      changes.settle(cell);
  }
}

/** Puts the lossy cells that have come to rest back among the changes, as many as `budget` bytes allow. */
export function refine({ reference, changes, now }: Draft, content: Uint8Array, budget: number): void {
  const { grid, lossyAt, picture } = reference;
  let spent = 0;
  for (let cell = 0; cell < grid.count && spent < budget; cell++) {
    if (lossyAt[cell] === NEVER || now - lossyAt[cell]! < REST_MS) continue;
    changes.set(cell, wholeCell(grid, cell, box));
    content[cell] = classify(picture, box);
    lossyAt[cell] = NEVER;
    spent += box.area * EXACT_BYTES_PER_PIXEL;
  }
}

/** When `refine` will next have work, or undefined if the picture is exact. */
export function nextRefinement({ lossyAt }: Draft['reference']): number | undefined {
  let oldest = Number.POSITIVE_INFINITY;
  for (const time of lossyAt) if (time !== NEVER && time < oldest) oldest = time;
  return Number.isFinite(oldest) ? oldest + REST_MS : undefined;
}
