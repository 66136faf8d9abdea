import { Reader } from '../../bytes/reader.ts';
import { Writer } from '../../bytes/writer.ts';

/** The longest update that a server may send in fragments. */
export const MAX_UPDATE_BYTES = 8 * 1024 * 1024;

const Fragment = { whole: 0, last: 1, first: 2 } as const;
const HAS_COMPRESSION_FLAGS = 0x80;
const COMPRESSED = 0x20;

/** Takes fast-path packets apart, and joins fragments (MS-RDPBCGR 2.2.9.1.2.1). */
export class FastPathUpdates {
  readonly #deliver: (code: number, update: Reader) => void;
  #fragments: Writer | undefined;

  constructor(deliver: (code: number, update: Reader) => void) {
    this.#deliver = deliver;
  }

  receive(bytes: Uint8Array): void {
    const packet = new Reader(bytes, 'fast-path packet');
    while (packet.remaining > 0) {
      const header = packet.u8();
      if (header & HAS_COMPRESSION_FLAGS && packet.u8() & COMPRESSED) {
        throw packet.error('is compressed, which was not offered');
      }
      const update = this.#join((header >> 4) & 3, packet.bytes(packet.u16()), packet);
      if (update) this.#deliver(header & 0x0f, new Reader(update, 'update'));
    }
  }

  #join(position: number, data: Uint8Array, packet: Reader): Uint8Array | undefined {
    if (position === Fragment.whole) return data;
    if (position === Fragment.first) this.#fragments = new Writer(data.length * 4);
    const fragments = this.#fragments;
    if (!fragments) throw packet.error('continues an update that never began');
    if (fragments.length + data.length > MAX_UPDATE_BYTES) {
      throw packet.error(`makes an update longer than ${MAX_UPDATE_BYTES} bytes`);
    }
    fragments.bytes(data);
    if (position !== Fragment.last) return undefined;
    this.#fragments = undefined;
    return fragments.finish();
  }
}
