import { fromHex } from '../../../../protocol/bytes/arrays.ts';
import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import { typedBlock } from '../../../../protocol/rdp/connection/conference.ts';
import { Capability, General } from '../../../../protocol/rdp/session/capabilities.ts';
import { Pdu } from '../../../../protocol/rdp/session/share.ts';
import type { Size } from '../../../../protocol/screen/geometry.ts';
import type { Depth } from './conference.ts';
import { sharePdu } from './share.ts';

const SHARE_ID = 0x00010001;
const SOURCE = Buffer.from('RDP\0');
const POINTERS_96 = 1;

/** It claims far more orders than it ever sends. */
const ORDERS = fromHex(
  '0000000000000000000000000000000040420f0001001400000001000000aa00' +
    '0101010101000001010101010000000101010101010101000101010100000000' +
    'a106040040420f0040420f000100000000000000',
);

/** MS-RDPBCGR 2.2.1.13.1, with VirtualBox's nine sets. Only size and depth vary. */
export function demandActive({ width, height }: Size, depth: Depth): Uint8Array {
  const bitmap = new Writer().u16(depth).u16(1).u16(1).u16(1).u16(width).u16(height);
  const sets = [
    typedBlock(Capability.share, fromHex('ea030000')),
    typedBlock(Capability.general, fromHex('0100030000020000000001000000000000000101')),
    typedBlock(Capability.bitmap, bitmap.bytes(fromHex('000001000100000001000000')).finish()),
    typedBlock(Capability.order, ORDERS),
    typedBlock(Capability.colourCache, fromHex('06000000')),
    typedBlock(Capability.largePointer, [POINTERS_96, 0]),
    typedBlock(Capability.pointer, fromHex('010040004000')),
    typedBlock(Capability.input, new Writer().u16(1).zeros(82).finish()),
    typedBlock(Capability.virtualChannel, fromHex('00000000')),
  ];
  const combined = new Writer().u16(sets.length).u16(0).bytes(Buffer.concat(sets)).finish();
  const out = new Writer().u16(0).u32(SHARE_ID).u16(SOURCE.length).u16(combined.length);
  return sharePdu(Pdu.demandActive, out.bytes(SOURCE).bytes(combined).u32(0).finish());
}

/** The few of a client's capabilities that VirtualBox heeds. */
export class ClientCapabilities {
  fastPath = false;
  compression = false;
  /** With 0, pointers are 24 bpp and use the colour cache. */
  pointerCacheSize = 0;
  colourPointerCacheSize = 0;
  largePointers = false;

  /** MS-RDPBCGR 2.2.1.13.2.1, after the share control header */
  static read(confirm: Reader): ClientCapabilities {
    const capabilities = new ClientCapabilities();
    confirm.skip(6);
    confirm.skip(confirm.u16() + 2); // The combined length, then the source descriptor
    const count = confirm.u16();
    confirm.skip(2);
    for (let i = 0; i < count; i++) {
      capabilities.#readSet(confirm.u16(), confirm.nested(confirm.u16() - 4, 'capability set'));
    }
    return capabilities;
  }

  #readSet(type: number, set: Reader): void {
    switch (type) {
      case Capability.general:
        set.skip(10);
        this.fastPath = (set.u16() & General.fastPath) !== 0;
        break;
      case Capability.bitmap:
        set.skip(16);
        this.compression = set.u16() !== 0;
        break;
      case Capability.pointer:
        set.skip(2);
        this.colourPointerCacheSize = set.u16();
        if (set.remaining) this.pointerCacheSize = set.u16();
        break;
      case Capability.largePointer:
        this.largePointers = (set.u16() & POINTERS_96) !== 0;
    }
  }
}
