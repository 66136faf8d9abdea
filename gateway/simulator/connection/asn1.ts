import type { Reader } from '../../../protocol/bytes/reader.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';

export const Tag = {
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
  connectInitial: 0x7f65,
  connectResponse: 0x7f66,
} as const;

/** One DER element of less than 64 kB. */
export function asn1(tag: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const out = new Writer();
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (tag > 0xff) out.u16be(tag);
  else out.u8(tag);
  if (length > 0xff) out.u8(0x82).u16be(length);
  else if (length > 0x7f) out.u8(0x81).u8(length);
  else out.u8(length);
  for (const part of parts) out.bytes(part);
  return out.finish();
}

/** The content of the BER element whose tag has just been read. */
export function readContent(reader: Reader, structure: string): Reader {
  const first = reader.u8();
  return reader.nested(first === 0x82 ? reader.u16be() : first === 0x81 ? reader.u8() : first, structure);
}

export function writePerLength(out: Writer, length: number): Writer {
  return length < 0x80 ? out.u8(length) : out.u16be(0x8000 | length);
}

export function skipPerLength(reader: Reader): void {
  if (reader.u8() & 0x80) reader.skip(1);
}
