import { perLength, skipPerLength } from '../../../../protocol/bytes/asn1.ts';
import { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import { HIGH_PRIORITY_WHOLE, Mcs } from '../../../../protocol/rdp/connection/mcs.ts';
import { FAST_PATH_ENCRYPTED, SecurityFlag } from '../../../../protocol/rdp/connection/transport.ts';
import type { SessionCipher } from '../../../../protocol/rdp/security/standard-security.ts';
import { IO_CHANNEL } from './conference.ts';
import { Disconnected, type Transport } from './transport.ts';

const USER = [0, 1];
/** Set in a confirmation that ends with the id that it confirms. */
const WITH_ID = 2;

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
          this.transport.writeMcs([Mcs.attachUserConfirm | WITH_ID, 0], USER);
          break;
        case Mcs.join: {
          const channel = packet.bytes(4).subarray(2);
          this.transport.writeMcs([Mcs.joinConfirm | WITH_ID, 0], USER, channel, channel);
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
      this.#indicate(channel, [SecurityFlag.encrypted, 0, 0, 0], this.cipher.seal(data));
    } else {
      this.#indicate(channel, this.alwaysHeader ? [0, 0, 0, 0] : [], data);
    }
  }

  /** MS-RDPBCGR 2.2.9.1.2 */
  sendFastPath(updates: Uint8Array): void {
    const body = this.cipher?.seal(updates) ?? updates;
    const length = 3 + body.length;
    const out = new Writer(length).u8(this.cipher ? FAST_PATH_ENCRYPTED : 0).u16be(0x8000 | length);
    this.transport.write(out.bytes(body).finish());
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
    this.transport.writeMcs(header.finish(), perLength(length), ...parts);
  }

  #unwrap(packet: Reader): Reader {
    if (!this.cipher && !this.alwaysHeader) return packet;
    const flags = packet.u32();
    if (!this.cipher || !(flags & SecurityFlag.encrypted)) return packet;
    // Stricter than VirtualBox, which never checks the signature.
    return new Reader(
      this.cipher.open(packet.rest(), (flags & SecurityFlag.salted) !== 0),
      'decrypted packet',
    );
  }
}
