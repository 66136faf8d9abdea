import { parentPort, workerData } from 'node:worker_threads';
import { PNG } from 'pngjs';
import { MAX_SCREEN_SIDE } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { encodePng, sizeOfPng } from '../../base/png.ts';
import { fitWithin, scaleDown } from '../display/scale.ts';

const { png, fit } = workerData as { png: Uint8Array; fit: Size };
const bytes = Buffer.from(png);
const { width, height } = sizeOfPng(bytes);
if (Math.max(width, height) > MAX_SCREEN_SIDE) {
  throw new Error(`it has more than ${MAX_SCREEN_SIDE} pixels a side`);
}
const picture = PNG.sync.read(bytes);
const size = fitWithin(picture, fit);
parentPort?.postMessage(encodePng(scaleDown(picture.data, picture, size), size));
