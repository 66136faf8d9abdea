import { concat } from '../../bytes/arrays.ts';
import { Reader } from '../../bytes/reader.ts';
import type { SessionCipher } from '../security/standard-security.ts';
import { readSendDataIndication, sendDataRequest, ULTIMATUM } from './mcs.ts';

/** MS-RDPBCGR 2.2.8.1.1.2.1 */
export const SecurityFlag = {
  exchange: 0x01,
  encrypted: 0x08,
  info: 0x40,
  licence: 0x80,
  salted: 0x800,
} as const;
export const FAST_PATH_ENCRYPTED = 0x80;
const FAST_PATH_SALTED = 0x40;

/** The layers under a session: MCS addressing, the security header, and Standard Security's cipher. */
export class Transport {
  readonly userId: number;
  readonly ioChannel: number;
  cipher: SessionCipher | undefined;
  readonly #overTls: boolean;
  readonly #send: (bytes: Uint8Array) => void;
  /** VirtualBox's follow mode keeps an empty security header on every packet, both ways. */
  #emptyHeaders: boolean | undefined;

  constructor(userId: number, ioChannel: number, overTls: boolean, send: (bytes: Uint8Array) => void) {
    this.userId = userId;
    this.ioChannel = ioChannel;
    this.#overTls = overTls;
    this.#send = send;
  }

  get security(): 'tls' | 'standard' | 'none' {
    return this.#overTls ? 'tls' : this.cipher ? 'standard' : 'none';
  }

  send(data: Uint8Array, channelId = this.ioChannel): void {
    const hasHeader = this.cipher !== undefined || this.#emptyHeaders;
    this.#send(sendDataRequest(this.userId, channelId, hasHeader ? this.#wrap(0, data) : data));
  }

  /** For the connection sequence, whose packets always have the header. */
  sendSecurityPacket(flag: number, data: Uint8Array): void {
    this.#send(sendDataRequest(this.userId, this.ioChannel, this.#wrap(flag, data)));
  }

  sendUltimatum(): void {
    this.#send(ULTIMATUM);
  }

  readSecurityPacket(packet: Uint8Array): { flags: number; data: Uint8Array } {
    return this.#unwrap(readSendDataIndication(packet).data);
  }

  readSlowPath(packet: Uint8Array): { channelId: number; data: Uint8Array } {
    const { channelId, data } = readSendDataIndication(packet);
    // Any other server starts its first packet with a length, which cannot be 0.
    this.#emptyHeaders ??= data[0] === 0 && data[1] === 0;
    return { channelId, data: this.cipher || this.#emptyHeaders ? this.#unwrap(data).data : data };
  }

  /** MS-RDPBCGR 2.2.9.1.2 */
  readFastPath(packet: Uint8Array): Uint8Array {
    const updates = packet.subarray(packet[1]! & 0x80 ? 3 : 2);
    if (!this.cipher || !(packet[0]! & FAST_PATH_ENCRYPTED)) return updates;
    return this.cipher.open(updates, (packet[0]! & FAST_PATH_SALTED) !== 0);
  }

  #wrap(flags: number, data: Uint8Array): Uint8Array {
    if (!this.cipher || flags & SecurityFlag.licence) return concat([flags, 0, 0, 0], data);
    return concat([flags | SecurityFlag.encrypted, 0, 0, 0], this.cipher.seal(data));
  }

  #unwrap(wrapped: Uint8Array): { flags: number; data: Uint8Array } {
    const reader = new Reader(wrapped, 'security header');
    const flags = reader.u16();
    reader.skip(2);
    const data = reader.rest();
    if (!this.cipher || !(flags & SecurityFlag.encrypted)) return { flags, data };
    return { flags, data: this.cipher.open(data, (flags & SecurityFlag.salted) !== 0) };
  }
}
