import { concat } from './arrays.ts';
import type { Reader } from './reader.ts';

export const Tag = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  objectId: 0x06,
  enumerated: 0x0a,
  utf8: 0x0c,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  /** Add the field's number. */
  context: 0xa0,
  connectInitial: 0x7f65,
  connectResponse: 0x7f66,
} as const;

const LONG_TAG = 0x7f;
const LONG_LENGTH = 0x80;

/** One DER element of less than 64 kB. */
export function asn1(tag: number, ...parts: readonly ArrayLike<number>[]): Uint8Array {
  const content = concat(...parts);
  const { length } = content;
  return concat(
    tag > 0xff ? [tag >> 8, tag] : [tag],
    length > 0xff ? [0x82, length >> 8, length] : length > 0x7f ? [0x81, length] : [length],
    content,
  );
}

/** The next BER element. */
export function readElement(reader: Reader, structure: string): { tag: number; content: Reader } {
  let tag = reader.u8();
  if (tag === LONG_TAG) tag = (tag << 8) | reader.u8();
  return { tag, content: reader.nested(readLength(reader), structure) };
}

/** The content of the next BER element, which must have this tag. */
export function readTagged(reader: Reader, expected: number, structure: string): Reader {
  const { tag, content } = readElement(reader, structure);
  if (tag !== expected) throw content.error(`has tag ${tag} instead of ${expected}`);
  return content;
}

export function readLength(reader: Reader): number {
  const first = reader.u8();
  if (first < LONG_LENGTH) return first;
  return reader.bytes(first - LONG_LENGTH).reduce((length, byte) => length * 256 + byte, 0);
}

/** A length in the packed encoding rules, below 32 kB. */
export const perLength = (length: number): number[] =>
  length < LONG_LENGTH ? [length] : [LONG_LENGTH | (length >> 8), length & 0xff];

export function skipPerLength(reader: Reader): void {
  if (reader.u8() & LONG_LENGTH) reader.skip(1);
}
