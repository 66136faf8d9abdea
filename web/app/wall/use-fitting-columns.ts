import type { RefObject } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Size } from '../../../protocol/screen/geometry.ts';

// As in the style sheet, in CSS pixels.
const GAP = 12;
const CAPTION_HEIGHT = 50;
const SHAPE = 16 / 10;

/** Rather than make tiles narrower, the wall scrolls. */
const MIN_WIDTH = 160;

/** The fewest columns with which all tiles are in sight. */
function fittingColumns(count: number, room: Size): number {
  const widthWith = (columns: number) => (room.width + GAP) / columns - GAP;
  const heightWith = (columns: number) =>
    Math.ceil(count / columns) * (widthWith(columns) / SHAPE + CAPTION_HEIGHT + GAP) - GAP;
  let columns = 1;
  while (heightWith(columns) > room.height && widthWith(columns + 1) >= MIN_WIDTH) columns++;
  return columns;
}

export function useFittingColumns(grid: RefObject<HTMLElement | null>, count: number): number {
  const [room, setRoom] = useState<Size>({ width: innerWidth, height: innerHeight });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setRoom(entry!.contentRect));
    observer.observe(grid.current!);
    return () => observer.disconnect();
  }, [grid]);
  return fittingColumns(count, room);
}
