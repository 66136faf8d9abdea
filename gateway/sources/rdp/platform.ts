import { createHash, createHmac, type Hash, type Hmac, randomBytes } from 'node:crypto';
import type { Platform } from '../../../protocol/rdp/platform.ts';
import { wasmSurface } from './wasm-surface.ts';

function digest(hash: Hash | Hmac, parts: readonly Uint8Array[]): Uint8Array {
  for (const part of parts) hash.update(part);
  return hash.digest();
}

export const nodePlatform: Platform = {
  randomBytes: (count) => randomBytes(count),
  md5: (...parts) => digest(createHash('md5'), parts),
  sha1: (...parts) => digest(createHash('sha1'), parts),
  sha256: (...parts) => digest(createHash('sha256'), parts),
  hmacMd5: (key, ...parts) => digest(createHmac('md5', key), parts),
  now: () => Date.now(),
  newSurface: wasmSurface,
};
