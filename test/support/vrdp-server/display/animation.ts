import { setTimeout as sleep, setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Framebuffer } from '../../../../protocol/screen/framebuffer.ts';
import type { Point, Rect } from '../../../../protocol/screen/geometry.ts';
import type { Animation, PreparedAnimation } from '../vrdp-server.ts';
import { encodeTiles, type Tile } from './tiles.ts';

/** Beyond this, copies are encoded as they play. */
const MAX_PREPARED_BYTES = 512 * 1024 * 1024;

export interface Stage {
  readonly stopped: () => boolean;
  copy(picture: Framebuffer, from: Rect, to: Point, tiles: readonly Tile[] | undefined): void;
}

/** Encodes each distinct copy once, so that playing only moves bytes. */
export async function prepareAnimation(
  { pictures, steps }: Animation,
  stage: Stage,
): Promise<PreparedAnimation> {
  const encoded = new Map<string, Tile[]>();
  const keyOf = (picture: number, { x, y, width, height }: Rect) => [picture, x, y, width, height].join();
  let bytes = 0;
  for (const { copies } of steps) {
    for (const { picture, from } of copies) {
      if (bytes > MAX_PREPARED_BYTES || encoded.has(keyOf(picture, from))) continue;
      const tiles = encodeTiles(pictures[picture]!, from, { depth: 24, compression: true });
      encoded.set(keyOf(picture, from), tiles);
      for (const tile of tiles) bytes += tile.data.length;
    }
    await yieldToEvents();
  }

  return {
    async play() {
      const start = performance.now();
      for (const { at, copies } of steps) {
        const early = start + at - performance.now();
        if (early > 0) await sleep(early);
        if (stage.stopped()) return;
        for (const { picture, from, to } of copies) {
          stage.copy(pictures[picture]!, from, to, encoded.get(keyOf(picture, from)));
        }
      }
    },
  };
}
