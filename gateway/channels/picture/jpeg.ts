import { createRequire } from 'node:module';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect, Size } from '../../../protocol/screen/geometry.ts';

export interface JpegCodec {
  /** `quality` runs from 1 to 100. */
  encode(picture: Framebuffer, rect: Rect, quality: number): Uint8Array;
  /** Throws a `ProtocolError` unless it is a JPEG of at most `limit`'s area. */
  decode(bytes: Uint8Array, limit: Size): Framebuffer;
}

/** The part of `@julusian/jpeg-turbo` that we use. */
interface Turbo {
  FORMAT_RGBA: number;
  SAMP_420: number;
  bufferSize(options: Size & { subsampling: number }): number;
  compressSync(pixels: Buffer, output: Buffer, options: object): Buffer;
  decompressSync(jpeg: Buffer, output: Buffer, options: object): Size;
}

/** Absent on a platform for which the optional package has no binary; pictures are then always exact. */
export const jpeg: JpegCodec | undefined = load();

function load(): JpegCodec | undefined {
  try {
    return codecOf(createRequire(import.meta.url)('@julusian/jpeg-turbo'));
  } catch {
    return undefined;
  }
}

function codecOf(turbo: Turbo): JpegCodec {
  const format = turbo.FORMAT_RGBA;
  const subsampling = turbo.SAMP_420;
  let input = new ArrayBuffer(0);
  let output = Buffer.alloc(0);

  return {
    encode(picture, rect, quality) {
      const { width, height } = rect;
      if (input.byteLength < width * height * 4) input = new ArrayBuffer(width * height * 4);
      const part = new Framebuffer(rect, input);
      part.draw(picture, rect, part.bounds);
      const room = turbo.bufferSize({ width, height, subsampling });
      if (output.length < room) output = Buffer.allocUnsafe(room);
      return Buffer.from(
        turbo.compressSync(Buffer.from(input), output, { format, width, height, subsampling, quality }),
      );
    },
    decode(bytes, limit) {
      const memory = new ArrayBuffer(limit.width * limit.height * 4);
      try {
        const source = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
        return new Framebuffer(turbo.decompressSync(source, Buffer.from(memory), { format }), memory);
      } catch (error) {
        throw new ProtocolError('JPEG', (error as Error).message);
      }
    },
  };
}
