import type { Point } from '../../screen/geometry.ts';
import { CELL } from '../cell-grid.ts';
import { Box } from './changes.ts';
import type { Draft } from './draft.ts';
import { findMoves } from './find-moves.ts';
import { followLossy, sendMove } from './move.ts';
import { sendScroll } from './scroll.ts';

/** A smaller change is cheaper to send than to search. */
const MIN_SEARCHED_AREA = 4 * CELL * CELL;
/** Pixels that a cell must be spared to be worth moving, unless the move settles it. */
const MIN_SAVING = 2 * CELL;
const RECENT_MOVES = 4;

/** Has the viewer copy whatever has only scrolled or moved. Returns 1 for each cell that this touched. */
export function sendMoves(draft: Draft, damage: Uint8Array): Uint8Array {
  const { reference, changes } = draft;
  const touched = new Uint8Array(reference.grid.count);
  const changed = changes.area;
  if (reference.fresh || changed < MIN_SEARCHED_AREA) return touched;

  // A wrong move would wreck what the right one needs as its source, so each is sampled first.
  let main = reference.recentMoves.find((move) => explainedShare(draft, move) > 0.7);
  if (main) applyMove(draft, main, touched);
  else sendScroll(draft, damage, touched);

  if (changes.area >= Math.max(MIN_SEARCHED_AREA, changed / 3)) {
    const candidates = findMoves(draft).map((move) => ({ move, share: explainedShare(draft, move) }));
    for (const { move } of candidates.sort((a, b) => b.share - a.share)) {
      if (changes.area < MIN_SEARCHED_AREA || explainedShare(draft, move) < 0.05) continue;
      applyMove(draft, move, touched);
      main ??= move;
    }
  }
  const others = reference.recentMoves.filter((move) => move !== main);
  // A scroll that began unseen is left to `sendScroll` from here on.
  reference.recentMoves = main?.x ? [main, ...others].slice(0, RECENT_MOVES) : [];
  return touched;
}

const box = new Box();
const target = new Box();
const rest = new Box();
const stretch = new Box();
const unexplained = new Box();
const moved = new Box();

/** Of a sample of the changed cells, the share that a move would settle. */
function explainedShare({ screen, reference: { picture, grid }, changes }: Draft, move: Point): number {
  const step = Math.ceil(changes.area / (64 * CELL * CELL));
  let seen = 0;
  let sampled = 0;
  let explained = 0;
  for (let cell = 0; cell < grid.count; cell++) {
    if (!changes.pending[cell] || seen++ % step !== 0) continue;
    const { area } = changes.get(cell, box);
    sampled += area;
    if (clipToSource(box, move, picture).area < area) continue;
    if (box.shrinkToDifference(screen, picture, move.y * picture.width + move.x).area === 0)
      explained += area;
  }
  return explained / sampled;
}

/** Goes against the direction of the move, so that no cell is overwritten before it has been a source. */
function applyMove(draft: Draft, move: Point, touched: Uint8Array): void {
  const runs: [first: number, last: number][] = [];
  const { grid } = draft.reference;
  grid.forEachRun(draft.changes.pending, (first, last) => runs.push([first, last]));
  const rowOrder = move.y > 0 ? -1 : 1;
  const columnOrder = move.x > 0 ? -1 : 1;
  runs.sort(([a], [b]) => (grid.top(a) - grid.top(b)) * rowOrder || (a - b) * columnOrder);

  for (const [first, last] of runs) {
    // The cells of a run are all moved at the height of its changes, so that they join into one command.
    stretch.set(0, 0, 0, 0);
    for (let cell = first; cell <= last; cell++) stretch.enclose(draft.changes.get(cell, box));
    clipToSource(stretch, move, grid);
    findUnexplainedRows(draft, move);

    for (let cell = columnOrder > 0 ? first : last; cell >= first && cell <= last; cell += columnOrder) {
      if (claimCell(draft, cell, move)) {
        touched[cell] = 1;
        moved.enclose(target);
      } else flush(draft, move);
    }
    flush(draft, move);
  }
}

/** Usually the move explains a whole stretch, and long rows compare far quicker than cell after cell. */
function findUnexplainedRows({ sameAsReference, reference: { grid } }: Draft, move: Point): void {
  const { left, right } = stretch;
  const shift = move.y * grid.width + move.x;
  const isExplained = (y: number) => sameAsReference(y * grid.width + left, y * grid.width + right, shift);
  let { top, bottom } = stretch;
  if (stretch.area === 0) bottom = top;
  while (top < bottom && isExplained(top)) top++;
  while (top < bottom && isExplained(bottom - 1)) bottom--;
  unexplained.set(left, top, right, bottom);
}

/** If moving this cell's part of the stretch helps, leaves that part in `target` and books the result. */
function claimCell(draft: Draft, cell: number, move: Point): boolean {
  const { screen, reference, changes } = draft;
  const { picture, grid } = reference;
  const left = Math.max(stretch.left, grid.left(cell));
  const right = Math.min(stretch.right, grid.right(cell));
  if (target.set(left, stretch.top, right, stretch.bottom).area === 0) return false;

  rest.set(left, unexplained.top, right, unexplained.bottom);
  if (rest.area > 0) rest.shrinkToDifference(screen, picture, move.y * picture.width + move.x);
  const { area } = changes.get(cell, box);
  // What would come from off the screen is not moved, and so stays to be sent.
  const { left: l, top: t, right: r, bottom: b } = box;
  if (l < left) rest.enclose(box.set(l, t, Math.min(left, r), b));
  if (r > right) rest.enclose(box.set(Math.max(right, l), t, r, b));
  if (t < stretch.top) rest.enclose(box.set(l, t, r, Math.min(stretch.top, b)));
  if (b > stretch.bottom) rest.enclose(box.set(l, Math.max(stretch.bottom, t), r, b));
  if (rest.area > 0 && rest.area > area - MIN_SAVING) return false;

  changes.set(cell, rest);
  followLossy(draft, cell, target, move);
  return true;
}

function flush(draft: Draft, move: Point): void {
  if (moved.area > 0) sendMove(draft, moved, move);
  moved.set(0, 0, 0, 0);
}

/** Cuts off the part whose source would lie off the screen. */
function clipToSource(area: Box, move: Point, { width, height }: { width: number; height: number }): Box {
  return area.set(
    Math.max(area.left, move.x),
    Math.max(area.top, move.y),
    Math.min(area.right, width + move.x),
    Math.min(area.bottom, height + move.y),
  );
}
