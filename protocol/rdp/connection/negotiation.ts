import { concatShortLived } from '../../bytes/arrays.ts';
import { Reader } from '../../bytes/reader.ts';
import { Writer } from '../../bytes/writer.ts';
import { Ending, type EndingReason } from '../ending.ts';
import { TPKT_HEADER_BYTES, TPKT_VERSION } from '../framing.ts';

export const Protocol = { standard: 0, tls: 1, nla: 2 } as const;

const X224 = { request: 0xe0, confirm: 0xd0, headerBytes: 7 } as const;
const Negotiation = { request: 1, failure: 3, bytes: 8 } as const;

/** MS-RDPBCGR 2.2.1.2.2 */
const FAILURES: Record<number, EndingReason> = {
  1: 'tls-required',
  2: 'tls-unavailable',
  3: 'tls-unavailable',
  5: 'credentials-required',
};

export function tpkt(...parts: readonly ArrayLike<number>[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, TPKT_HEADER_BYTES);
  return concatShortLived([TPKT_VERSION, 0, length >> 8, length], ...parts);
}

/** MS-RDPBCGR 2.2.1.1. VirtualBox reads the request only if it has no flags and nothing follows it. */
export function connectionRequest(protocols: number): Uint8Array {
  const request = new Writer().u8(Negotiation.request).u8(0).u16(Negotiation.bytes).u32(protocols);
  return tpkt([X224.headerBytes - 1 + Negotiation.bytes, X224.request, 0, 0, 0, 0, 0], request.finish());
}

/** MS-RDPBCGR 2.2.1.2. Returns the server's choice, which is always one that was requested. */
export function readConnectionConfirm(packet: Uint8Array, requested: number): number {
  if (packet[TPKT_HEADER_BYTES + 1] !== X224.confirm) throw new Ending('not-rdp');
  const response = new Reader(packet.subarray(TPKT_HEADER_BYTES + X224.headerBytes), 'connection confirm');

  // A server from before negotiation says nothing, and has only Standard Security.
  let selected: number = Protocol.standard;
  if (response.remaining > 0) {
    const type = response.u8();
    response.skip(3);
    selected = response.u32();
    if (type === Negotiation.failure)
      throw new Ending(FAILURES[selected] ?? 'security-unsupported', selected);
  }
  if (selected === Protocol.standard && requested !== Protocol.standard) throw new Ending('tls-unavailable');
  if (selected & ~requested || selected > Protocol.nla) throw new Ending('security-unsupported');
  return selected;
}
