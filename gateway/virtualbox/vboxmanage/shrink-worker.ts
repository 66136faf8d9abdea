import { parentPort, workerData } from 'node:worker_threads';
import { PNG } from 'pngjs';
import { MAX_SCREEN_SIDE } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { encodePng } from '../../base/png.ts';
import { fitWithin, scaleDown } from '../display/scale.ts';

/** Of the width and height in the IHDR chunk (PNG, section 11.2.1). */
const SIDE_OFFSETS = [16, 20];

const { png, fit } = workerData as { png: Uint8Array; fit: Size };
const bytes = Buffer.from(png);
if (SIDE_OFFSETS.some((offset) => bytes.readUInt32BE(offset) > MAX_SCREEN_SIDE)) {
  throw new Error(`it has more than ${MAX_SCREEN_SIDE} pixels a side`);
}
const picture = PNG.sync.read(bytes);
const size = fitWithin(picture, fit);
parentPort?.postMessage(encodePng(scaleDown(picture.data, picture, size), size));
