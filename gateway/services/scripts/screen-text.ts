import { PNG } from 'pngjs';
import { notText } from '../../../protocol/failures/screen-text.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { MAX_TEXT_SCREEN_SIDE } from '../../../protocol/screen-text/messages.ts';
import { readScreenText } from '../../../protocol/screen-text/read.ts';
import { sizeOfPng } from '../../base/png.ts';

export const readScreenshots = (screenshot: () => Promise<Uint8Array>): Promise<string> =>
  readScreenText(async () => {
    const png = Buffer.from(await screenshot());
    const size = sizeOfPng(png);
    if (Math.max(size.width, size.height) > MAX_TEXT_SCREEN_SIDE) throw notText.error();
    // In pieces, so that consoles go on.
    const { data } = await new Promise<PNG>((resolve, reject) => {
      new PNG().parse(png, (error, picture) => (error ? reject(error) : resolve(picture)));
    });
    return new Framebuffer(size, data.buffer, data.byteOffset);
  });
