import { concat } from '../../bytes/arrays.ts';
import { toUtf8 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Platform } from '../platform.ts';

const PAD_1 = new Uint8Array(40).fill(0x36);
const PAD_2 = new Uint8Array(48).fill(0x5c);

/** Three salted hashes (MS-RDPBCGR 5.3.5.1). The letters `ABC` stand for the salts A, BB and CCC. */
export function expandSecret(
  { md5, sha1 }: Platform,
  secret: Uint8Array,
  letters: 'ABC' | 'XYZ',
  randoms: Uint8Array,
): Uint8Array {
  const salts = [...letters].map((letter, i) => toUtf8(letter.repeat(i + 1)));
  return concat(...salts.map((salt) => md5(secret, sha1(salt, secret, randoms))));
}

/** The nested hash behind signatures and key updates. */
export const keyedHash = ({ md5, sha1 }: Platform, key: Uint8Array, ...parts: Uint8Array[]): Uint8Array =>
  md5(key, PAD_2, sha1(key, PAD_1, ...parts));

/** MS-RDPBCGR 5.3.6.1, before it is shortened. The salted form (5.3.6.1.1) adds the packet's number. */
export function macOf(platform: Platform, key: Uint8Array, data: Uint8Array, salt?: number): Uint8Array {
  const u32 = (value: number) => new Writer(4).u32(value).finish();
  return keyedHash(platform, key, u32(data.length), data, ...(salt === undefined ? [] : [u32(salt)]));
}
