import { Reader } from '../../../protocol/bytes/reader.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { skipPerLength, writePerLength } from './asn1.ts';
import { IO_CHANNEL } from './conference.ts';
import type { SessionCipher } from './standard-security.ts';
import { Disconnected, type Transport } from './transport.ts';

/** T.125 DomainMCSPDU choices, in the high six bits. */
const Mcs = {
  ultimatum: 0x20,
  attachUser: 0x28,
  attachUserConfirm: 0x2e,
  join: 0x38,
  joinConfirm: 0x3e,
  sendDataRequest: 0x64,
  sendDataIndication: 0x68,
} as const;
const USER = [0, 1];
const HIGH_PRIORITY_WHOLE = 0x70;
const SEC_ENCRYPT = 0x0008;
const FAST_PATH_ENCRYPTED = 0x80;
const MAC_BYTES = 8;

/** MS-RDPBCGR 2.2.1.12: "valid client", never encrypted, with junk in the high word of its flags. */
const LICENCE = Buffer.from('80021000ff031000070000000200000004000000', 'hex');

/** The MCS domain and the security layer above it. */
export class Link {
  readonly transport: Transport;
  cipher: SessionCipher | undefined;
  /** Whether unencrypted packets have a security header. After logon, only in follow mode. */
  alwaysHeader = true;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** The next data packet, decrypted. Attaches and joins on the way always succeed. */
  async receive(): Promise<{ channel: number; data: Reader }> {
    for (;;) {
      const packet = await this.transport.readMcs();
      switch (packet.u8() & 0xfc) {
        case Mcs.ultimatum:
          throw new Disconnected();
        case Mcs.attachUser:
          this.transport.writeMcs([Mcs.attachUserConfirm, 0], USER);
          break;
        case Mcs.join: {
          const channel = packet.bytes(4).subarray(2);
          this.transport.writeMcs([Mcs.joinConfirm, 0], USER, channel, channel);
          break;
        }
        case Mcs.sendDataRequest: {
          packet.skip(USER.length);
          const channel = packet.u16be();
          packet.skip(1);
          skipPerLength(packet);
          return { channel, data: this.#unwrap(packet) };
        }
      }
    }
  }

  send(data: Uint8Array, channel = IO_CHANNEL): void {
    if (this.cipher) {
      this.#indicate(
        channel,
        [SEC_ENCRYPT, 0, 0, 0],
        this.cipher.sign(data),
        this.cipher.outgoing.apply(data),
      );
    } else {
      this.#indicate(channel, this.alwaysHeader ? [0, 0, 0, 0] : [], data);
    }
  }

  /** MS-RDPBCGR 2.2.9.1.2 */
  sendFastPath(updates: Uint8Array): void {
    const length = 3 + (this.cipher ? MAC_BYTES : 0) + updates.length;
    const out = new Writer(length).u8(this.cipher ? FAST_PATH_ENCRYPTED : 0).u16be(0x8000 | length);
    if (this.cipher) out.bytes(this.cipher.sign(updates)).bytes(this.cipher.outgoing.apply(updates));
    else out.bytes(updates);
    this.transport.write(out.finish());
  }

  sendLicence(): void {
    this.#indicate(IO_CHANNEL, LICENCE);
  }

  sendUltimatum(): void {
    this.transport.writeMcs([Mcs.ultimatum, 0x80]);
  }

  /** Above 32 kB, which a large pointer reaches, the length overflows just as VirtualBox's does. */
  #indicate(channel: number, ...parts: ArrayLike<number>[]): void {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const header = new Writer().u8(Mcs.sendDataIndication).bytes(USER).u16be(channel).u8(HIGH_PRIORITY_WHOLE);
    this.transport.writeMcs(writePerLength(header, length).finish(), ...parts);
  }

  #unwrap(packet: Reader): Reader {
    if (!this.cipher && !this.alwaysHeader) return packet;
    const flags = packet.u32();
    if (!this.cipher || !(flags & SEC_ENCRYPT)) return packet;
    packet.skip(MAC_BYTES); // VirtualBox never checks it.
    return new Reader(this.cipher.incoming.apply(packet.rest()), 'decrypted packet');
  }
}
