import { concat } from '../../bytes/arrays.ts';
import type { Reader } from '../../bytes/reader.ts';
import { toUtf8 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Size } from '../../screen/geometry.ts';
import type { ServerMake } from '../channels/channel.ts';
import { CLIENT_NAME, Keyboard, readTypedBlock, typedBlock } from '../connection/conference.ts';
import { MAX_UPDATE_BYTES } from '../graphics/fast-path.ts';
import { POINTER_CACHE_SIZE } from '../graphics/pointers.ts';
import { SERVER_CHANNEL } from './share.ts';

/** MS-RDPBCGR 2.2.1.13.1.1.1 */
export const Capability = {
  general: 1,
  bitmap: 2,
  order: 3,
  bitmapCache: 4,
  control: 5,
  activation: 7,
  pointer: 8,
  share: 9,
  colourCache: 10,
  sound: 12,
  input: 13,
  font: 14,
  brush: 15,
  glyphCache: 16,
  offscreenCache: 17,
  virtualChannel: 20,
  multifragment: 26,
  largePointer: 27,
} as const;

export const General = { fastPath: 0x0001, longCredentials: 0x0004, noCompressionHeader: 0x0400 } as const;
const Input = { scancodes: 0x01, unicode: 0x10 } as const;
const PROTOCOL_VERSION = 0x0200;
const PLANAR_MAY_SKIP_ALPHA = 0x08;
const NEGOTIATE_ORDERS_AND_ZERO_BOUNDS = 0x000a;
const POINTERS_96_AND_384 = 3;
const XRDP_SHARE_PADDING = 0xe2b5;

interface ServerCapabilities {
  readonly shareId: number;
  readonly size: Size;
  readonly depth: number;
  readonly unicodeInput: boolean;
  readonly make: ServerMake | undefined;
}

/** MS-RDPBCGR 2.2.1.13.1.1 */
export function readDemandActive(demand: Reader): ServerCapabilities {
  const shareId = demand.u32();
  demand.skip(demand.u16() + 2); // The length of the sets, and the source's name
  const sets = new Map<number, Reader>();
  for (let count = demand.u32() & 0xffff; count > 0; count--) {
    const { type, body } = readTypedBlock(demand, 'capability set');
    sets.set(type, body);
  }

  const bitmap = sets.get(Capability.bitmap);
  if (!bitmap) throw demand.error('names no screen size');
  const depth = bitmap.u16();
  bitmap.skip(6);
  const size = { width: bitmap.u16(), height: bitmap.u16() };
  const inputFlags = sets.get(Capability.input)?.u16() ?? 0;
  return { shareId, size, depth, unicodeInput: (inputFlags & Input.unicode) !== 0, make: makeOf(sets) };
}

/** RDP has no field for a server's name, but xrdp always pads one set alike. */
function makeOf(sets: ReadonlyMap<number, Reader>): ServerMake | undefined {
  const share = sets.get(Capability.share);
  if (share?.remaining !== 4 || share.u32() >>> 16 !== XRDP_SHARE_PADDING) return undefined;
  // From 0.10 on it offers both of these, or neither.
  return sets.has(Capability.multifragment) && !sets.has(Capability.largePointer) ? 'xrdp-0.9' : 'xrdp';
}

/** MS-RDPBCGR 2.2.1.13.2.1. No orders and no caches: pixels that the server rendered are exact. */
export function confirmActive({ size, depth }: ServerCapabilities): Uint8Array {
  const set = (type: number, write: (body: Writer) => Writer) =>
    typedBlock(type, write(new Writer()).finish());
  const sets = [
    set(Capability.general, (body) => {
      body.u32(0).u16(PROTOCOL_VERSION).u32(0);
      return body.u16(General.fastPath | General.longCredentials | General.noCompressionHeader).zeros(8);
    }),
    set(Capability.bitmap, (body) => {
      const [resizable, compression, severalRectangles] = [1, 1, 1];
      body.u16(depth).u16(1).u16(1).u16(1).u16(size.width).u16(size.height).u16(0);
      return body.u16(resizable).u16(compression).u8(0).u8(PLANAR_MAY_SKIP_ALPHA).u32(severalRectangles);
    }),
    set(Capability.order, (body) => {
      const [saveGranularityX, saveGranularityY, level] = [1, 20, 1];
      body.zeros(20).u16(saveGranularityX).u16(saveGranularityY).u16(0).u16(level).u16(0);
      return body.u16(NEGOTIATE_ORDERS_AND_ZERO_BOUNDS).zeros(32 + 20);
    }),
    set(Capability.pointer, (body) => body.u16(1).u16(POINTER_CACHE_SIZE).u16(POINTER_CACHE_SIZE)),
    set(Capability.largePointer, (body) => body.u16(POINTERS_96_AND_384)),
    set(Capability.multifragment, (body) => body.u32(MAX_UPDATE_BYTES)),
    set(Capability.input, (body) => {
      body.u32(Input.scancodes | Input.unicode).u32(Keyboard.usLayout);
      return body.u32(Keyboard.enhanced).u32(0).u32(Keyboard.functionKeys).zeros(64);
    }),
    // Mandatory, with nothing to offer.
    set(Capability.bitmapCache, (body) => body.zeros(36)),
    set(Capability.brush, (body) => body.zeros(4)),
    set(Capability.glyphCache, (body) => body.zeros(48)),
    set(Capability.offscreenCache, (body) => body.zeros(8)),
    set(Capability.virtualChannel, (body) => body.zeros(4)),
    set(Capability.sound, (body) => body.zeros(4)),
  ];
  const source = toUtf8(`${CLIENT_NAME}\0`);
  const combined = concat(new Writer().u32(sets.length).finish(), ...sets);
  const header = new Writer().u16(SERVER_CHANNEL).u16(source.length).u16(combined.length);
  return concat(header.finish(), source, combined);
}
