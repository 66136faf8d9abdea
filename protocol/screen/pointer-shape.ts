import type { Point, Size } from './geometry.ts';

export const MAX_POINTER_SIDE = 384;

/** The guest's pointer, as a browser can show it. One with no opaque pixel is hidden. */
export interface PointerShape extends Size {
  readonly hotspot: Point;
  /** Rows top-down; R, G, B and straight alpha. */
  readonly rgba: Uint8Array;
}
