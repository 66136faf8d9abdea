import type { Point } from '../../screen/geometry.ts';
import { Command, writeRect } from '../format/commands.ts';
import { Box, wholeCell } from './changes.ts';
import type { Draft } from './draft.ts';
import { NEVER, type Reference } from './reference.ts';

const box = new Box();

/** Has the viewer fill an area from `move` further back. */
export function sendMove({ reference, commands }: Draft, area: Box, move: Point): void {
  const to = area.toRect();
  reference.picture.move({ ...to, x: to.x - move.x, y: to.y - move.y }, to);
  writeRect(commands, Command.move, to).u16(move.x).u16(move.y);
}

/** A part of a cell that is moved becomes as lossy as its source. */
export function followLossy({ reference, now }: Draft, cell: number, part: Box, move: Point): void {
  if (hasLossySource(reference, part, move)) reference.lossyAt[cell] = now;
  else if (part.area === wholeCell(reference.grid, cell, box).area) reference.lossyAt[cell] = NEVER;
}

/** The area is no larger than a cell, so its source's corners find every cell that it comes from. */
function hasLossySource({ grid, lossyAt }: Reference, area: Box, move: Point): boolean {
  const left = area.left - move.x;
  const top = area.top - move.y;
  const right = area.right - 1 - move.x;
  const bottom = area.bottom - 1 - move.y;
  return (
    lossyAt[grid.cellAt(left, top)] !== NEVER ||
    lossyAt[grid.cellAt(right, top)] !== NEVER ||
    lossyAt[grid.cellAt(left, bottom)] !== NEVER ||
    lossyAt[grid.cellAt(right, bottom)] !== NEVER
  );
}
