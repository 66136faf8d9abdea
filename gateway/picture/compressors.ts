import { constants, deflateRawSync } from 'node:zlib';
import type { Compressors } from '../../protocol/picture/encoder/encoder.ts';
import { jpeg } from './jpeg.ts';

/** Above this, a quicker search saves more time than its extra bytes cost. */
const LARGE_BYTES = 64 * 1024;

export const compressors: Compressors = {
  deflateCommands: (bytes, dictionary) =>
    deflateRawSync(bytes, {
      level: bytes.length > LARGE_BYTES ? 4 : 6,
      ...(dictionary.length > 0 && { dictionary }),
    }),
  // Prediction errors hardly repeat, so searching for earlier matches would only take time.
  deflateResiduals: (bytes) => deflateRawSync(bytes, { strategy: constants.Z_RLE, chunkSize: LARGE_BYTES }),
  encodeJpeg: jpeg?.encode,
};
