import { toUtf8 } from '../../../protocol/bytes/text.ts';
import { dibBytes, dibToBmp, encodeDib } from '../../../protocol/clipboard/dib.ts';
import { decodeHtml } from '../../../protocol/clipboard/html.ts';
import {
  type ClipboardFormat,
  MAX_CLIPBOARD_BYTES,
  MAX_OFFER_BYTES,
} from '../../../protocol/clipboard/messages.ts';
import { decodeText, encodeText } from '../../../protocol/clipboard/text.ts';

/** One copy, in each form that it has. */
export interface ClipboardContents {
  /** From the guest, line ends are `\n`. */
  readonly text?: string | undefined;
  /** From the guest, this is markup that nobody has checked. */
  readonly html?: string | undefined;
  /** Any picture that the browser can decode. From the guest, a PNG. */
  readonly image?: Blob | undefined;
}

const mebibytes = (bytes: number) => `${Math.ceil((bytes / 2 ** 20) * 10) / 10} MiB`;

function checkSize(what: string, bytes: number, limit = MAX_CLIPBOARD_BYTES): void {
  if (bytes <= limit) return;
  throw new RangeError(
    `${what} takes ${mebibytes(bytes)}, and the clipboard's limit is ${mebibytes(limit)}. Copy a smaller part.`,
  );
}

/** As the relay carries it. Rejects, with a message for the person, if it is too large or unreadable. */
export function pack(contents: ClipboardContents) {
  const { text, html, image } = contents;
  const whole = packAll(contents);
  // A spreadsheet adds a picture of the copied cells, which must not keep their text from the guest.
  return image && (text ?? html) !== undefined ? whole.catch(() => packAll({ text, html })) : whole;
}

async function packAll({ text, html, image }: ClipboardContents) {
  const deflate = (what: string, bytes: Uint8Array) => {
    checkSize(what, bytes.length);
    return pipe(bytes, new CompressionStream('deflate'));
  };
  const packed = {
    text: text === undefined ? undefined : await deflate('This text', encodeText(text)),
    html: html === undefined ? undefined : await deflate('This HTML', toUtf8(html)),
    image: image && (await deflate('This image', await toDib(image))),
  };
  const total = Object.values(packed).reduce((sum, bytes) => sum + (bytes?.length ?? 0), 0);
  checkSize('Even compressed, this copy', total, MAX_OFFER_BYTES);
  return packed;
}

export async function unpack(format: ClipboardFormat, deflated: Uint8Array): Promise<ClipboardContents> {
  const bytes = await pipe(deflated, new DecompressionStream('deflate'), withinLimit());
  if (format === 'text') return { text: decodeText(bytes) };
  if (format === 'html') return { html: decodeHtml(bytes) };
  try {
    const bitmap = await createImageBitmap(new Blob([dibToBmp(bytes)], { type: 'image/bmp' }));
    return { image: await onCanvas(bitmap).canvas.convertToBlob({ type: 'image/png' }) };
  } catch (cause) {
    throw new Error("The guest's image cannot be read. Copy it again, from another program.", { cause });
  }
}

async function toDib(image: Blob): Promise<Uint8Array> {
  const bitmap = await createImageBitmap(image).catch((cause) => {
    throw new Error('This image cannot be read. Use a PNG, JPEG, GIF, WebP or BMP.', { cause });
  });
  const { width, height } = bitmap;
  checkSize(`This image of ${width}×${height} pixels`, dibBytes(bitmap));
  return encodeDib({ width, height }, onCanvas(bitmap).getImageData(0, 0, width, height).data);
}

function onCanvas(bitmap: ImageBitmap): OffscreenCanvasRenderingContext2D {
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d')!;
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return context;
}

function withinLimit(): TransformStream<Uint8Array, Uint8Array> {
  let bytes = 0;
  return new TransformStream({
    transform(chunk, output) {
      bytes += chunk.length;
      checkSize("The guest's copy", bytes);
      output.enqueue(chunk);
    },
  });
}

async function pipe(bytes: Uint8Array, ...stages: GenericTransformStream[]): Promise<Uint8Array> {
  let stream = new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
  for (const stage of stages) stream = stream.pipeThrough(stage);
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
