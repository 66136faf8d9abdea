import { type Bitmap, drawBitmap } from './bitmaps.ts';
import type { Colours } from './colours.ts';
import type { Surface } from './surface.ts';

/** Waiting bitmaps may weigh this many screens, where a byte and a pixel count alike. */
const MAX_SCREENS = 8;
const BOOKKEEPING_WEIGHT = 256;

/** A bitmap is a view of the chunk that it came in, and keeps all of that alive. */
const weightOf = ({ data, tile }: Bitmap) =>
  BOOKKEEPING_WEIGHT + data.buffer.byteLength + tile.width * tile.height;

/**
 * Bitmaps that have arrived but are not yet decoded. Decoding is most of what a console costs, and a
 * bitmap that is covered again before anyone looks never needs it.
 */
export class Backlog {
  readonly #surface: Surface;
  readonly #colours: Colours;
  #bitmaps: Bitmap[] = [];
  #weight = 0;

  constructor(surface: Surface, colours: Colours) {
    this.#surface = surface;
    this.#colours = colours;
  }

  add(bitmap: Bitmap): void {
    this.#bitmaps.push(bitmap);
    this.#weight += weightOf(bitmap);
    const limit = MAX_SCREENS * this.#surface.framebuffer.pixels.length;
    if (this.#weight <= limit) return;
    this.#dropCovered();
    if (this.#weight > limit / 2) this.draw();
  }

  draw(): void {
    if (this.#bitmaps.length === 0) return;
    this.#dropCovered();
    this.#weight = 0;
    for (const bitmap of this.#bitmaps.splice(0)) drawBitmap(bitmap, this.#surface, this.#colours);
  }

  /** An area that is painted again is cut into the same columns, though not always into the same rows. */
  #dropCovered(): void {
    const columns = new Map<number, { top: number; bottom: number }>();
    const kept: Bitmap[] = [];
    for (const bitmap of this.#bitmaps.reverse()) {
      const { x, y: top, width, height } = bitmap.visible;
      const [column, bottom] = [(x << 16) | width, top + height];
      const covered = columns.get(column);
      if (covered && covered.top <= top && covered.bottom >= bottom) continue;
      kept.push(bitmap);
      const touches = covered && covered.top <= bottom && covered.bottom >= top;
      columns.set(
        column,
        touches
          ? { top: Math.min(covered.top, top), bottom: Math.max(covered.bottom, bottom) }
          : { top, bottom },
      );
    }
    this.#bitmaps = kept.reverse();
    this.#weight = kept.reduce((sum, bitmap) => sum + weightOf(bitmap), 0);
  }
}
