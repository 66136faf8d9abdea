import { Writer } from '../../../../protocol/bytes/writer.ts';
import { Data } from '../../../../protocol/rdp/session/share.ts';
import type { Point, Rect } from '../../../../protocol/screen/geometry.ts';
import type { Depth } from '../connection/conference.ts';
import type { Link } from '../connection/link.ts';
import { dataPdu } from '../connection/share.ts';
import { MAX_PACKET_BYTES } from '../connection/transport.ts';
import { paddedWidth, type Tile } from './tiles.ts';

const Update = { orders: 0, bitmap: 1 } as const;
const Order = { standard: 0x01, bounds: 0x04, typeChange: 0x08, sameBounds: 0x20 } as const;
const OPAQUE_RECT = 10;
const COMPRESSED_WITHOUT_HEADER = 0x0401;
/** Leaves room for the longest headers. */
const MAX_PAYLOAD_BYTES = MAX_PACKET_BYTES - 64;

/** One activation's graphics output. It packs several updates into each packet, on either path. */
export class UpdateStream {
  readonly #link: Link;
  readonly #fastPath: boolean;
  readonly #packet = new Writer(MAX_PACKET_BYTES);
  /** What the client remembers of the last order, which the next one need not repeat. */
  #history: { fields: number[]; bounds: number[] } | undefined;

  constructor(link: Link, fastPath: boolean) {
    this.#link = link;
    this.#fastPath = fastPath;
  }

  /** A black OpaqueRect with bounds (MS-RDPEGDI 2.2.2.2.1.1.2.5), which every client gets. */
  clear({ x, y, width, height }: Rect): void {
    const fields = [x, y, width, height];
    const bounds = [x, y, x + width - 1, y + height - 1];
    const changedFields = changes(fields, this.#history?.fields);
    const changedBounds = changes(bounds, this.#history?.bounds);
    const flags = Order.standard | Order.bounds | (changedBounds.mask ? 0 : Order.sameBounds);
    const order = new Writer();
    if (this.#history) order.u8(flags);
    else order.u8(flags | Order.typeChange).u8(OPAQUE_RECT);
    order.u8(changedFields.mask);
    if (changedBounds.mask) order.u8(changedBounds.mask).bytes(changedBounds.values);
    order.bytes(changedFields.values);
    this.#history = { fields, bounds };

    const header = this.#fastPath
      ? new Writer().u16(1)
      : new Writer().u16(Update.orders).u16(0).u16(1).u16(0);
    this.#add(Update.orders, header.finish(), order.finish());
  }

  /** A bitmap update of one rectangle (MS-RDPBCGR 2.2.9.1.1.3.1.2). */
  draw(tile: Tile, origin: Point, depth: Depth): void {
    const left = origin.x + tile.x;
    const top = origin.y + tile.y;
    const header = new Writer(22).u16(Update.bitmap).u16(1);
    header
      .u16(left)
      .u16(top)
      .u16(left + tile.width - 1)
      .u16(top + tile.height - 1);
    header.u16(paddedWidth(tile.width)).u16(tile.height).u16(depth);
    header.u16(tile.compressed ? COMPRESSED_WITHOUT_HEADER : 0).u16(tile.data.length);
    this.#add(Update.bitmap, header.finish(), tile.data);
  }

  flush(): void {
    if (this.#packet.length === 0) return;
    if (this.#fastPath) this.#link.sendFastPath(this.#packet.finish());
    else this.#link.send(this.#packet.finish());
    this.#packet.clear();
  }

  #add(type: number, header: Uint8Array, data: Uint8Array): void {
    const length = header.length + data.length;
    if (this.#packet.length + length > MAX_PAYLOAD_BYTES) this.flush();
    if (this.#fastPath) this.#packet.u8(type).u16(length).bytes(header).bytes(data);
    else this.#packet.bytes(dataPdu(Data.update, Buffer.concat([header, data])));
  }
}

function changes(values: number[], previous = [0, 0, 0, 0]): { mask: number; values: Uint8Array } {
  const out = new Writer();
  let mask = 0;
  values.forEach((value, i) => {
    if (value === previous[i]) return;
    mask |= 1 << i;
    out.u16(value);
  });
  return { mask, values: out.finish() };
}
