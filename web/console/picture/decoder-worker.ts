import { PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../../protocol/screen/geometry.ts';
import { inflate } from './inflate.ts';
import { type DecodeOrder, type DecodeReply, joinRects, patchesIn } from './patches.ts';

const decoder = new PictureDecoder(inflate);
const spareMemory: ArrayBuffer[] = [];
let jpegCanvas: OffscreenCanvasRenderingContext2D | undefined;
let previous = Promise.resolve();

const reply = (value: DecodeReply, transfer: Transferable[] = []) => postMessage(value, { transfer });

addEventListener('message', ({ data }: MessageEvent<DecodeOrder>) => {
  if ('spare' in data) {
    spareMemory.push(data.spare);
    return;
  }
  // JPEGs decode asynchronously, and frames must still be applied in order.
  previous = previous.then(() => decode(data.messages)).catch((error) => reply({ error: String(error) }));
});

async function decode(messages: readonly Uint8Array[]): Promise<void> {
  let rects: Rect[] = [];
  let exact = true;
  for (const message of messages) {
    const frame = frameMessage.decode(message);
    const drawn = decoder.apply(frame, await Promise.all(frame.jpegs.map(decodeJpeg)));
    rects = joinRects(frame.fresh ? drawn : [...rects, ...drawn]);
    exact = frame.exact;
  }
  const { picture } = decoder;

  const bytes = rects.reduce((sum, rect) => sum + rect.width * rect.height * 4, 0);
  const spare = spareMemory.pop();
  const memory = spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
  for (const { rect, offset } of patchesIn(rects)) {
    const patch = new Framebuffer(rect, memory, offset);
    patch.draw(picture, rect, patch.bounds);
  }
  reply({ size: { width: picture.width, height: picture.height }, exact, rects, memory }, [memory]);
}

async function decodeJpeg(jpeg: Uint8Array): Promise<Framebuffer> {
  const blob = new Blob([jpeg as Uint8Array<ArrayBuffer>], { type: 'image/jpeg' });
  const bitmap = await createImageBitmap(blob, { colorSpaceConversion: 'none' });
  const { width, height } = bitmap;
  jpegCanvas ??= new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  const { canvas } = jpegCanvas;
  if (canvas.width < width) canvas.width = width;
  if (canvas.height < height) canvas.height = height;
  jpegCanvas.drawImage(bitmap, 0, 0);
  bitmap.close();
  return new Framebuffer({ width, height }, jpegCanvas.getImageData(0, 0, width, height).data.buffer);
}
