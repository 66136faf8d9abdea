import type { Reader } from '../../bytes/reader.ts';
import type { Writer } from '../../bytes/writer.ts';
import { contains, isEmpty, type Rect } from '../../screen/geometry.ts';

/** A frame's commands, applied in order. Each is this byte and what its comment lists. */
export const Command = {
  /** Rectangle, u32 pixel. */
  fill: 0,
  /** Rectangle, i16 dx and dy: it takes the pixels that lie that far back. */
  move: 1,
  /** Rectangle, codes: see `indexed.ts`. */
  indexed: 2,
  /** Rectangle; takes three bytes a pixel from the frame's residuals: see `smooth.ts`. */
  smooth: 3,
  /** Rectangle; takes the frame's next JPEG. */
  jpeg: 4,
  /** u16 cells skipped since the last cache command, u16 slot: stores that cell as it is now. */
  remember: 5,
  /** The same fields: draws the slot into the cell. */
  recall: 6,
} as const;

/** Cells that a viewer stores: four screens of 1920x1080, in 32 MiB. */
export const CACHE_SLOTS = 8192;

export function writeRect(out: Writer, command: number, rect: Rect): Writer {
  return out.u8(command).u16(rect.x).u16(rect.y).u16(rect.width).u16(rect.height);
}

export function readRect(input: Reader, bounds: Rect): Rect {
  const rect = { x: input.u16(), y: input.u16(), width: input.u16(), height: input.u16() };
  if (isEmpty(rect) || !contains(bounds, rect)) throw input.error('a rectangle is empty or off the screen');
  return rect;
}
