import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { CellGrid } from '../../../protocol/picture/cell-grid.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../../protocol/screen/geometry.ts';
import { shrink, shrunkSize } from '../../../protocol/screen/shrink.ts';
import type { Screen } from '../../core/consoles/console-feature.ts';
import { ScreenState } from '../../core/consoles/screen-state.ts';

/** Three frames a second. Much longer, and the encoder would take moving photographs to be at rest. */
const INTERVAL_MS = 333;
/** For the rest of a change to arrive, after a quiet spell. */
const GATHER_MS = 40;

/**
 * A screen at a fraction of its size, which reports its changes only a few times a second. Whatever the guest
 * paints over in between is never decoded. It holds until `source` is resized.
 */
export function shrunkScreen(source: Screen, factor: number, lifetime: Lifetime): Screen {
  const screen = new ScreenState();
  const size = shrunkSize(source.bounds, factor);
  // Untouched memory costs nothing until a frame is made, however often a viewer changes its mind.
  const picture = new Framebuffer(size, new ArrayBuffer(size.width * size.height * 4));
  const grid = new CellGrid(picture);
  const unreported = new Uint8Array(grid.count);
  const stale = new Uint8Array(grid.count).fill(1);
  let timer: NodeJS.Timeout | undefined;
  let dueAt = 0;

  function take(cells: Uint8Array, visit: (area: Rect) => void): void {
    grid.forEachRun(cells, (first, last) => visit(grid.span(first, last)));
    cells.fill(0);
  }

  function report(): void {
    timer = undefined;
    dueAt = performance.now() + INTERVAL_MS;
    take(unreported, (area) => {
      grid.mark(stale, area, 1);
      screen.damaged(area);
    });
  }

  screen.sink.resized(picture, () =>
    take(stale, (area) => shrink(source.framebuffer, picture, factor, area)),
  );
  lifetime.add(
    source.onDamage((rect) => {
      grid.mark(unreported, shrunkRect(rect, factor), 1);
      timer ??= setTimeout(report, Math.max(GATHER_MS, dueAt - performance.now()));
    }),
  );
  lifetime.add(() => clearTimeout(timer));
  return screen;
}

function shrunkRect({ x, y, width, height }: Rect, factor: number): Rect {
  const [left, top] = [Math.floor(x / factor), Math.floor(y / factor)];
  const end = shrunkSize({ width: x + width, height: y + height }, factor);
  return { x: left, y: top, width: end.width - left, height: end.height - top };
}
