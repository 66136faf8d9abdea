import { enclose, type Rect, type Size } from '../../../protocol/screen/geometry.ts';

// What passes between the page and its decoding worker.

export type DecodeOrder =
  | { readonly messages: readonly Uint8Array[] }
  | { readonly spare: ArrayBuffer }
  | { readonly expected: Size };
export type DecodeReply = Patches | { readonly error: string };

/** The pixels that the frames of one order changed. */
export interface Patches {
  readonly size: Size;
  readonly exact: boolean;
  readonly rects: readonly Rect[];
  /** The pixels of each rectangle in turn. The page hands it back for reuse. */
  readonly memory: ArrayBuffer;
}

/** Painting one more patch costs about as much as this many pixels. */
const PATCH_COST = 128 * 128;

const area = (size: Size) => size.width * size.height;

/** Joins rectangles wherever one larger patch is cheaper than two. */
export function joinRects(rects: readonly Rect[]): Rect[] {
  const joined: Rect[] = [];
  for (let rect of rects) {
    for (let i = joined.length - 1; i >= 0; i--) {
      const both = enclose(joined[i]!, rect);
      if (area(both) > area(joined[i]!) + area(rect) + PATCH_COST) continue;
      rect = both;
      joined.splice(i, 1);
    }
    joined.push(rect);
  }
  return joined;
}

export function* patchesIn(rects: readonly Rect[]): Generator<{ rect: Rect; offset: number }> {
  let offset = 0;
  for (const rect of rects) {
    yield { rect, offset };
    offset += area(rect) * 4;
  }
}
