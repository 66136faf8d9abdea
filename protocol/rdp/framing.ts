import { readLength, Tag } from '../bytes/asn1.ts';
import type { Measure } from '../bytes/packet-splitter.ts';
import { ProtocolError } from '../bytes/protocol-error.ts';
import { Reader } from '../bytes/reader.ts';

export const TPKT_VERSION = 3;
export const TPKT_HEADER_BYTES = 4;
const MAX_PACKET_BYTES = 0xffff;

/** A slow-path packet (T.123 section 8) or a fast-path one (MS-RDPBCGR 2.2.9.1.2). */
export const measureRdp: Measure = (head) => {
  const slowPath = head[0] === TPKT_VERSION;
  const headerBytes = slowPath ? TPKT_HEADER_BYTES : (head[1] ?? 0) & 0x80 ? 3 : 2;
  if (head.length < headerBytes) return headerBytes;
  if (!slowPath && head[0]! & 3) throw new ProtocolError('packet', `cannot start with ${head[0]}`);
  const length = slowPath
    ? (head[2]! << 8) | head[3]!
    : headerBytes === 3
      ? ((head[1]! & 0x7f) << 8) | head[2]!
      : head[1]!;
  if (length < headerBytes) throw new ProtocolError('packet', `${length} bytes cannot hold its header`);
  return length;
};

/** One DER sequence, as CredSSP sends them. */
export const measureDer: Measure = (head) => {
  if (head[0] !== Tag.sequence) throw new ProtocolError('CredSSP message', `cannot start with ${head[0]}`);
  const headerBytes = 2 + Math.max(0, (head[1] ?? 0) - 0x80);
  if (head.length < headerBytes) return headerBytes;
  const length = headerBytes + readLength(new Reader(head.subarray(1), 'CredSSP message'));
  if (length > MAX_PACKET_BYTES) throw new ProtocolError('CredSSP message', `${length} bytes are too many`);
  return length;
};
