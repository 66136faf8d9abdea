import { PNG } from 'pngjs';
import type { Size } from '../../protocol/screen/geometry.ts';

const COLOR_TYPE_RGB = 2;

export const encodePng = (data: Buffer, size: Size): Buffer =>
  PNG.sync.write({ ...size, data } as PNG, { colorType: COLOR_TYPE_RGB });
