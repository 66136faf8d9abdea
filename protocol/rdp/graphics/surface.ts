import { Framebuffer } from '../../screen/framebuffer.ts';
import type { Rect, Size } from '../../screen/geometry.ts';

/** A screen that bitmaps are drawn on. */
export interface Surface {
  readonly framebuffer: Framebuffer;
  /** Does quicker what `decodeRle` does at 24 bits a pixel, or returns false and leaves it to that. */
  drawRle?(stream: Uint8Array, tile: Rect): boolean;
}

export const plainSurface = (size: Size): Surface => ({ framebuffer: new Framebuffer(size) });
