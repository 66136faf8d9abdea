import { Writer } from '../../../protocol/bytes/writer.ts';
import { PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { Command, writeRect } from '../../../protocol/picture/format/commands.ts';
import { IndexedEncoder } from '../../../protocol/picture/format/indexed.ts';
import { encodeSmooth, smoothBytes } from '../../../protocol/picture/format/smooth.ts';
import { GRAPHIC_PART, PHOTO_PART, rehearsalPicture } from '../../../protocol/picture/rehearsal.ts';
import { inflate } from './inflate.ts';

async function deflate(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const stream = new Response(bytes).body!.pipeThrough(new CompressionStream('deflate-raw'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Decodes a frame that nobody sees, so that the first real one meets compiled code. */
export async function rehearse(): Promise<void> {
  const picture = rehearsalPicture();
  const commands = new Writer();
  const residuals = new Uint8Array(smoothBytes(PHOTO_PART));
  new IndexedEncoder().encode(picture, GRAPHIC_PART, writeRect(commands, Command.indexed, GRAPHIC_PART));
  writeRect(commands, Command.smooth, PHOTO_PART);
  encodeSmooth(picture, PHOTO_PART, residuals);
  const frame = {
    ...picture.bounds,
    fresh: true,
    continues: false,
    exact: true,
    commands: await deflate(commands.finish()),
    residuals: await deflate(residuals),
    jpegs: [],
  };
  for (let i = 0; i < 3; i++) new PictureDecoder(inflate).apply(frame, []);
}
