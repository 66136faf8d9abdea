import { Writer } from '../../../../protocol/bytes/writer.ts';
import { rgb } from '../../../../protocol/screen/framebuffer.ts';
import { enclose, type Rect } from '../../../../protocol/screen/geometry.ts';
import type { ClientCapabilities } from '../connection/capabilities.ts';
import type { GuestPointer } from '../vrdp-server.ts';
import { wireColour } from './tiles.ts';

const Message = { colour: 6, cached: 7, new: 8 } as const;
const SMALL_SIDE = 32;
const LARGE_SIDE = 96;
const HALF_OPAQUE = 128;

type Pixel = readonly [red: number, green: number, blue: number, alpha: number];
const CLEAR: Pixel = [0, 0, 0, 0];
/** White where the AND mask keeps the screen. */
const INVERTING: Pixel = [255, 255, 255, 0];

/** One client's pointer messages (MS-RDPBCGR 2.2.9.1.1.4). Its cache outlives reactivation. */
export class PointerEncoder {
  readonly #cache: Buffer[] = [];
  #nextSlot = 0;

  /** Nothing, for a client without a usable cache. */
  encode(shape: GuestPointer, capabilities: ClientCapabilities): Uint8Array | undefined {
    const { pointerCacheSize, colourPointerCacheSize, largePointers } = capabilities;
    const slots = ((pointerCacheSize || colourPointerCacheSize) - 1) % 256;
    if (slots <= 0) return undefined;

    const depth = pointerCacheSize ? bestDepth(shape) : 24;
    const body = Buffer.from(encodeShape(shape, depth, largePointers ? LARGE_SIDE : SMALL_SIDE));
    const cached = this.#cache.findIndex((known) => known.equals(body));
    if (cached >= 0) return new Writer().u32(Message.cached).u16(cached).finish();

    const slot = this.#nextSlot++ % slots;
    this.#cache[slot] = body;
    const out = pointerCacheSize
      ? new Writer().u32(Message.new).u16(depth)
      : new Writer().u32(Message.colour);
    return out.u16(slot).bytes(body).finish();
  }
}

function bestDepth(shape: GuestPointer): number {
  if (!shape.inverts) return 32;
  const blackOrWhite = ([red, green, blue]: Pixel) => red === green && green === blue && red % 255 === 0;
  const monochrome = shape.inverts.every((_, i) =>
    blackOrWhite(pixelAt(shape, i % shape.width, Math.floor(i / shape.width))),
  );
  return monochrome ? 1 : 16;
}

function pixelAt({ width, height, rgba, inverts }: GuestPointer, x: number, y: number): Pixel {
  if (x >= width || y >= height) return CLEAR;
  if (inverts?.[y * width + x]) return INVERTING;
  const at = (y * width + x) * 4;
  return rgba[at + 3] ? [rgba[at]!, rgba[at + 1]!, rgba[at + 2]!, rgba[at + 3]!] : CLEAR;
}

/** The shape without its empty margins, but never without its hot spot. */
function usedArea(shape: GuestPointer): Rect {
  let area = { ...shape.hotspot, width: 1, height: 1 };
  for (let y = 0; y < shape.height; y++) {
    for (let x = 0; x < shape.width; x++) {
      if (pixelAt(shape, x, y) !== CLEAR) area = enclose(area, { x, y, width: 1, height: 1 });
    }
  }
  return area;
}

function encodeShape(shape: GuestPointer, depth: number, maxSide: number): Uint8Array {
  const area = usedArea(shape);
  const width = Math.min(Math.max(area.width, SMALL_SIDE), maxSide);
  const height = Math.min(Math.max(area.height, SMALL_SIDE), maxSide);
  const xor = new Writer();
  const and = new Writer();
  for (let i = 0; i < height; i++) {
    const y = area.y + (depth === 1 ? i : height - 1 - i);
    const row = Array.from({ length: width }, (_, x) => pixelAt(shape, area.x + x, y));
    writeBits(and, row, ([, , , alpha]) => alpha < HALF_OPAQUE);
    if (depth === 1) writeBits(xor, row, ([red]) => red > 0);
    else writeColours(xor, row, depth);
  }
  const out = new Writer().u16(shape.hotspot.x - area.x).u16(shape.hotspot.y - area.y);
  out.u16(width).u16(height).u16(and.length).u16(xor.length);
  return out.bytes(xor.finish()).bytes(and.finish()).u8(0).finish();
}

function writeBits(out: Writer, row: Pixel[], isSet: (pixel: Pixel) => boolean): void {
  for (let x = 0; x < row.length; x += 16) {
    out.u16be(row.slice(x, x + 16).reduce((word, pixel, i) => word | (isSet(pixel) ? 0x8000 >> i : 0), 0));
  }
}

function writeColours(out: Writer, row: Pixel[], depth: number): void {
  for (const pixel of row) {
    const [red, green, blue, alpha] = pixel;
    if (depth === 32) out.bytes([blue, green, red, alpha]);
    else if (depth === 16) out.u16(wireColour(rgb(red, green, blue), 16));
    else out.bytes(alpha >= HALF_OPAQUE || pixel === INVERTING ? [blue, green, red] : [0, 0, 0]);
  }
  out.zeros(out.length % 2);
}
