import { constants, deflateRawSync } from 'node:zlib';
import type { Natives } from '../../../protocol/picture/encoder/encoder.ts';
import { jpeg } from './jpeg.ts';

/** Above this, a quicker search saves more time than its extra bytes cost. */
const LARGE_BYTES = 64 * 1024;

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array) => Buffer.from(buffer, byteOffset, length);

export const natives: Natives = {
  // The C library compares with vector instructions, four times as fast as a loop here.
  compare(now, before) {
    const [a, b] = [asBuffer(now.bytes), asBuffer(before.bytes)];
    return (start, end, shift) =>
      a.compare(b, (start - shift) * 4, (end - shift) * 4, start * 4, end * 4) === 0;
  },
  deflateCommands: (bytes, dictionary) =>
    deflateRawSync(bytes, {
      level: bytes.length > LARGE_BYTES ? 4 : 6,
      ...(dictionary.length > 0 && { dictionary }),
    }),
  // Prediction errors hardly repeat, so searching for earlier matches would only take time.
  deflateResiduals: (bytes) => deflateRawSync(bytes, { strategy: constants.Z_RLE, chunkSize: LARGE_BYTES }),
  encodeJpeg: jpeg?.encode,
};
