import type { Size } from '../screen/geometry.ts';
import type { Surface } from './graphics/surface.ts';

/** What the RDP client needs of its surroundings. Each hash is of its parts, joined. */
export interface Platform {
  randomBytes(count: number): Uint8Array;
  md5(...parts: Uint8Array[]): Uint8Array;
  sha1(...parts: Uint8Array[]): Uint8Array;
  sha256(...parts: Uint8Array[]): Uint8Array;
  hmacMd5(key: Uint8Array, ...parts: Uint8Array[]): Uint8Array;
  /** Milliseconds since 1970. */
  now(): number;
  /** In place of a plain one. */
  readonly newSurface?: (size: Size) => Surface;
}
