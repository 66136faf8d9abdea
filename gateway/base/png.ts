import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { PNG } from 'pngjs';
import type { Size } from '../../protocol/screen/geometry.ts';

const COLOR_TYPE_RGB = 2;
const FILTER_UP = 2;

export const encodePng = (data: Buffer, size: Size): Buffer =>
  PNG.sync.write({ ...size, data } as PNG, { colorType: COLOR_TYPE_RGB });

/** For a whole screen: it tries one filter only, and deflates on another thread, so that consoles go on. */
export function encodePngAside(data: Buffer, size: Size): Promise<Buffer> {
  const png = new PNG({
    colorType: COLOR_TYPE_RGB,
    filterType: FILTER_UP,
    deflateLevel: 6,
    deflateStrategy: 0,
  });
  return buffer(Object.assign(png, size, { data }).pack().pipe(new PassThrough()));
}

/** From the IHDR chunk (PNG, section 11.2.1), with nothing decoded. */
export const sizeOfPng = (png: Buffer): Size => ({
  width: png.readUInt32BE(16),
  height: png.readUInt32BE(20),
});
