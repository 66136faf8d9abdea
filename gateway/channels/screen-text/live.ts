import { setTimeout as sleep } from 'node:timers/promises';
import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../../protocol/screen/geometry.ts';

const LOOK_INTERVAL_MS = 100;

/** The text of a picture that a connection keeps up to date. */
export async function readLiveText(picture: () => Framebuffer, region?: Rect): Promise<string> {
  const { readScreenText } = await import('../../../protocol/screen-text/read.ts');
  return readScreenText(() => sleep(LOOK_INTERVAL_MS).then(picture), region);
}
