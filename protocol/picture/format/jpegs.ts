import { ProtocolError } from '../../bytes/protocol-error.ts';
import { Reader } from '../../bytes/reader.ts';
import { MAX_SCREEN_SIDE } from '../../screen/framebuffer.ts';
import type { Frame } from '../messages.ts';

const START_OF_IMAGE = 0xffd8;
/** Baseline, extended and progressive. */
const FRAME_HEADERS = [0xffc0, 0xffc1, 0xffc2];
/** From here on, a marker opens a table, a comment or an application's data. */
const FIRST_TABLE = 0xffdb;

/** A browser allocates whatever size a JPEG claims. A frame's JPEGs never overlap, so they fit its screen. */
export function checkJpegSizes({ width, height, jpegs }: Frame): void {
  const pixels = jpegs.reduce((sum, jpeg) => sum + pixelsIn(jpeg), 0);
  if (pixels > Math.min(width * height, MAX_SCREEN_SIDE ** 2))
    throw new ProtocolError('frame', 'its JPEGs are larger than its screen');
}

/** ITU-T T.81, B.2 */
function pixelsIn(bytes: Uint8Array): number {
  const jpeg = new Reader(bytes, 'JPEG');
  if (jpeg.u16be() !== START_OF_IMAGE) throw jpeg.error('it begins like something else');
  for (let marker = jpeg.u16be(); !FRAME_HEADERS.includes(marker); marker = jpeg.u16be()) {
    if (marker < FIRST_TABLE || marker === 0xffff) throw jpeg.error('it has no frame header');
    jpeg.skip(jpeg.u16be() - 2);
  }
  jpeg.skip(3);
  return jpeg.u16be() * jpeg.u16be();
}
