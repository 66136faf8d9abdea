import { perLength, skipPerLength } from '../../bytes/asn1.ts';
import { Reader } from '../../bytes/reader.ts';
import { Ending } from '../ending.ts';
import { TPKT_HEADER_BYTES, TPKT_VERSION } from '../framing.ts';
import { tpkt } from './negotiation.ts';
import type { Step } from './step.ts';

/** T.125 DomainMCSPDU choices, in the high six bits of the first byte. */
export const Mcs = {
  erectDomain: 0x04,
  ultimatum: 0x20,
  attachUser: 0x28,
  attachUserConfirm: 0x2c,
  join: 0x38,
  joinConfirm: 0x3c,
  sendDataRequest: 0x64,
  sendDataIndication: 0x68,
} as const;

export const X224_DATA_HEADER = [0x02, 0xf0, 0x80];
export const HIGH_PRIORITY_WHOLE = 0x70;
/** User ids are sent as offsets from this. */
const FIRST_USER_ID = 1001;

export const mcsPacket = (...parts: readonly ArrayLike<number>[]): Uint8Array =>
  tpkt(X224_DATA_HEADER, ...parts);

/** "User requested", in bits that straddle the two bytes. */
export const ULTIMATUM = mcsPacket([Mcs.ultimatum | 1, 0x80]);

export function readMcsPacket(packet: Uint8Array, structure: string): Reader {
  const reader = new Reader(packet, structure);
  if (packet[0] !== TPKT_VERSION) throw reader.error('came by the fast path');
  reader.skip(TPKT_HEADER_BYTES + X224_DATA_HEADER.length);
  return reader;
}

/** MS-RDPBCGR 2.2.1.5 to 2.2.1.9. Returns the user id. */
export function* joinDomain(channelIds: readonly number[], send: (bytes: Uint8Array) => void): Step<number> {
  send(mcsPacket([Mcs.erectDomain, 1, 0, 1, 0]));
  send(mcsPacket([Mcs.attachUser]));
  const userId = FIRST_USER_ID + readConfirm(yield 'packet', Mcs.attachUserConfirm, 'attach confirm').u16be();

  // All at once, which saves a round trip for each.
  const joined = [userId, ...channelIds];
  for (const id of joined) send(mcsPacket(addressed(Mcs.join, userId, id)));
  for (const _ of joined) readConfirm(yield 'packet', Mcs.joinConfirm, 'join confirm');
  return userId;
}

export const sendDataRequest = (userId: number, channelId: number, data: Uint8Array): Uint8Array =>
  mcsPacket(
    addressed(Mcs.sendDataRequest, userId, channelId),
    [HIGH_PRIORITY_WHOLE],
    perLength(data.length),
    data,
  );

export function readSendDataIndication(packet: Uint8Array): { channelId: number; data: Uint8Array } {
  const reader = readDomainPdu(packet, Mcs.sendDataIndication, 'MCS data');
  reader.skip(2);
  const channelId = reader.u16be();
  reader.skip(1);
  // VirtualBox's large pointers overflow this length, so the packet's own is the one to trust.
  skipPerLength(reader);
  return { channelId, data: reader.rest() };
}

/** A plain array, which costs far less than a buffer for each packet. */
function addressed(type: number, userId: number, channelId: number): number[] {
  const user = userId - FIRST_USER_ID;
  return [type, user >> 8, user & 0xff, channelId >> 8, channelId & 0xff];
}

function readDomainPdu(packet: Uint8Array, expected: number, structure: string): Reader {
  const reader = readMcsPacket(packet, structure);
  const type = reader.u8() & 0xfc;
  if (type === Mcs.ultimatum) throw new Ending('disconnected');
  if (type !== expected) throw reader.error(`has type ${type} instead of ${expected}`);
  return reader;
}

function readConfirm(packet: Uint8Array, expected: number, structure: string): Reader {
  const reader = readDomainPdu(packet, expected, structure);
  const result = reader.u8();
  if (result !== 0) throw reader.error(`reports failure ${result}`);
  return reader;
}
