import type { Rect, Size } from '../../screen/geometry.ts';
import type { Bitmap } from './bitmaps.ts';

/** A bitmap's width is rounded up to a multiple of this. */
const WIDTH_STEP = 4;

/**
 * Whether the guest's screen has the size that one activation announced. VirtualBox clips a bitmap's
 * destination to that size, but not the bitmap. So a larger screen overhangs the corner when asked to
 * paint across it, and a smaller one never reaches the corner.
 */
export class SizeEvidence {
  readonly announced: Size;
  /** The area to ask for. */
  readonly probe: Rect;
  /** The server has cleared the probe, which it does just before it paints it. */
  probeAnswered = false;
  painting = false;
  #reachesCorner = false;
  #overhangs = false;

  constructor(announced: Size) {
    this.announced = announced;
    const [x, y] = [Math.max(0, announced.width - WIDTH_STEP), announced.height - 1];
    this.probe = { x, y, width: 2 * WIDTH_STEP, height: 2 };
  }

  /** Means nothing until the probe has been answered and painted. */
  get fits(): boolean {
    return this.#reachesCorner && !this.#overhangs;
  }

  noteBitmap({ tile, visible }: Bitmap): void {
    const { width, height } = this.announced;
    this.painting = true;
    if (visible.x + visible.width < width || visible.y + visible.height < height) return;
    this.#reachesCorner = true;
    this.#overhangs ||= tile.height > visible.height || tile.width - visible.width >= WIDTH_STEP;
  }

  noteClearing({ x, y }: Rect): void {
    this.probeAnswered ||= x === this.probe.x && y === this.probe.y;
  }
}
