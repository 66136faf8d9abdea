import type { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';

const EVERY_BYTES = 4 * 1024 * 1024;

let collect: ((options: { type: 'minor' }) => void) | undefined;

/**
 * Each read from a socket is a new buffer, and V8 lets some 32 MB of spent ones gather. For a long stream that is
 * flowing, this frees them sooner, where the process has exposed its collector.
 */
export function collectWhileReading(stream: Readable): void {
  collect ??= runInNewContext('globalThis.gc');
  let bytes = 0;
  stream.on('data', (chunk: Uint8Array) => {
    bytes += chunk.length;
    if (bytes < EVERY_BYTES) return;
    bytes = 0;
    collect?.({ type: 'minor' });
  });
}
