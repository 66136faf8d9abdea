import { Reader } from '../../bytes/reader.ts';
import { type Framebuffer, rgb } from '../../screen/framebuffer.ts';
import type { Rect, Size } from '../../screen/geometry.ts';

const Format = { lossy: 0x0f, runLengths: 0x10, noAlpha: 0x20 } as const;

/** A 32-bit bitmap as separate planes (MS-RDPEGDI 2.2.2.5.1), bottom row first. */
export function decodePlanar(input: Uint8Array, target: Framebuffer, rect: Rect): void {
  const { width, height } = rect;
  const stream = new Reader(input, 'planar bitmap');
  const format = stream.u8();
  if (format & Format.lossy) throw stream.error('has colour loss, which was not offered');
  const readPlane = () =>
    format & Format.runLengths ? readRuns(stream, rect) : stream.bytes(width * height);

  if (!(format & Format.noAlpha)) readPlane();
  const [red, green, blue] = [readPlane(), readPlane(), readPlane()];
  const { pixels } = target;
  for (let row = 0, at = 0; row < height; row++) {
    const start = (rect.y + height - 1 - row) * target.width + rect.x;
    for (let x = 0; x < width; x++, at++) pixels[start + x] = rgb(red[at]!, green[at]!, blue[at]!);
  }
}

/** MS-RDPEGDI 3.1.9.2. Each row but the first holds differences from the one before. */
function readRuns(stream: Reader, { width, height }: Size): Uint8Array {
  const plane = new Uint8Array(width * height);
  for (let at = 0; at < plane.length; ) {
    const isFirstRow = at === 0;
    const rowEnd = at + width;
    let value = 0;
    while (at < rowEnd) {
      const control = stream.u8();
      let literals = control >> 4;
      let repeats = control & 15;
      if (repeats === 1 || repeats === 2) {
        repeats = repeats * 16 + literals;
        literals = 0;
      }
      const end = at + literals + repeats;
      if (end > rowEnd) throw stream.error('a run is longer than its row');
      for (; at < end; at++) {
        if (literals-- > 0) value = stream.u8();
        // The sign of a difference is in its lowest bit.
        plane[at] = isFirstRow ? value : plane[at - width]! + ((value >> 1) ^ -(value & 1));
      }
    }
  }
  return plane;
}
