import { checkJpegSizes } from '../../../protocol/picture/format/jpegs.ts';
import type { Frame } from '../../../protocol/picture/messages.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';

const TYPE = 'image/jpeg';
const AS_RGBA = { format: 'RGBA' } as const;

/** Kept from frame to frame, one for each of a frame's JPEGs: fresh memory costs as much as decoding. */
const memories: ArrayBuffer[] = [];
let canvas: OffscreenCanvasRenderingContext2D | undefined;

/** Decodes the JPEGs of one frame. The pictures last until the next call. */
export function decodeJpegs(frame: Frame): Promise<Framebuffer[]> {
  checkJpegSizes(frame);
  const { jpegs } = frame;
  if (jpegs.length > 0) memories.length = jpegs.length;
  return Promise.all(
    (jpegs as Uint8Array<ArrayBuffer>[]).map(
      async (jpeg, i) => (await byWebCodecs(jpeg, i)) ?? byCanvas(jpeg),
    ),
  );
}

/** Five times quicker, but only in a secure context, and only where a frame can be copied as RGBA. */
async function byWebCodecs(data: Uint8Array<ArrayBuffer>, index: number): Promise<Framebuffer | undefined> {
  if (typeof ImageDecoder === 'undefined') return undefined;
  const decoder = new ImageDecoder({ data, type: TYPE, colorSpaceConversion: 'none' });
  let image: VideoFrame | undefined;
  try {
    ({ image } = await decoder.decode());
    const size = { width: image.displayWidth, height: image.displayHeight };
    const bytes = size.width * size.height * 4;
    if (image.allocationSize(AS_RGBA) !== bytes) return undefined;
    if ((memories[index]?.byteLength ?? 0) < bytes) memories[index] = new ArrayBuffer(bytes);
    await image.copyTo(memories[index]!, AS_RGBA);
    return new Framebuffer(size, memories[index]);
  } catch {
    return undefined;
  } finally {
    image?.close();
    decoder.close();
  }
}

async function byCanvas(jpeg: Uint8Array<ArrayBuffer>): Promise<Framebuffer> {
  const bitmap = await createImageBitmap(new Blob([jpeg], { type: TYPE }));
  const { width, height } = bitmap;
  canvas ??= new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  if (canvas.canvas.width < width) canvas.canvas.width = width;
  if (canvas.canvas.height < height) canvas.canvas.height = height;
  canvas.drawImage(bitmap, 0, 0);
  bitmap.close();
  return new Framebuffer({ width, height }, canvas.getImageData(0, 0, width, height).data.buffer);
}
