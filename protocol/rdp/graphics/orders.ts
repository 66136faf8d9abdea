import type { Reader } from '../../bytes/reader.ts';
import { BLACK, type Framebuffer } from '../../screen/framebuffer.ts';
import { intersect, type Rect } from '../../screen/geometry.ts';
import type { Colours } from './colours.ts';

/** MS-RDPEGDI 2.2.2.2.1.1.2 */
const Control = {
  standard: 0x01,
  secondary: 0x02,
  bounds: 0x04,
  typeChange: 0x08,
  deltas: 0x10,
  sameBounds: 0x20,
  noFieldBytes: 0xc0,
} as const;
const OPAQUE_RECT = 10;
const INITIAL_TYPE = 1;
const NOTHING: Rect = { x: 0, y: 0, width: 0, height: 0 };

/**
 * Drawing orders. None is offered, but VirtualBox clears the screen with an OpaqueRect regardless.
 * Each order holds only what differs from the one before.
 */
export class Orders {
  readonly #screen: Framebuffer;
  readonly #depth: number;
  readonly #colours: Colours;
  #type = INITIAL_TYPE;
  /** Left, top, right and bottom, all inclusive. */
  readonly #bounds = new Int16Array(4);
  /** Left, top, width and height. */
  readonly #rect = new Int16Array(4);
  readonly #colour = new Uint8Array(3);

  constructor(screen: Framebuffer, depth: number, colours: Colours) {
    this.#screen = screen;
    this.#depth = depth;
    this.#colours = colours;
  }

  /** Draws the next order, and returns the part of the screen that it covers. */
  draw(order: Reader): Rect {
    const control = order.u8();
    if (!(control & Control.standard)) throw order.error(`alternate order ${control >> 2} was not offered`);
    if (control & Control.secondary) {
      // It fills a cache that nothing will read. Its length counts from 13 bytes after its start.
      order.skip(order.i16() + 13 - 3);
      return NOTHING;
    }
    if (control & Control.typeChange) this.#type = order.u8();
    if (this.#type !== OPAQUE_RECT) throw order.error(`order ${this.#type} was not offered`);

    const fields = control & Control.noFieldBytes ? 0 : order.u8();
    const clip = control & Control.bounds ? this.#readBounds(order, control) : this.#screen.bounds;
    this.#readOpaqueRect(order, fields, (control & Control.deltas) !== 0);

    const [x = 0, y = 0, width = 0, height = 0] = this.#rect;
    const [low = 0, middle = 0, high = 0] = this.#colour;
    const area = intersect(intersect({ x, y, width, height }, clip), this.#screen.bounds);
    // At 24 bits the bytes are red, green and blue, just as in a framebuffer.
    this.#screen.fill(area, this.#colours.resolve(BLACK | (high << 16) | (middle << 8) | low, this.#depth));
    return area;
  }

  #readBounds(order: Reader, control: number): Rect {
    const bounds = this.#bounds;
    const present = control & Control.sameBounds ? 0 : order.u8();
    for (let side = 0; side < 4; side++) {
      if (present & (0x10 << side)) bounds[side]! += order.i8();
      else if (present & (1 << side)) bounds[side] = order.i16();
    }
    const [x = 0, y = 0, right = 0, bottom = 0] = bounds;
    return { x, y, width: right - x + 1, height: bottom - y + 1 };
  }

  /** MS-RDPEGDI 2.2.2.2.1.1.2.5 */
  #readOpaqueRect(order: Reader, fields: number, deltas: boolean): void {
    for (let i = 0; i < 4; i++) {
      if (fields & (1 << i)) this.#rect[i] = deltas ? this.#rect[i]! + order.i8() : order.i16();
    }
    for (let i = 0; i < 3; i++) if (fields & (0x10 << i)) this.#colour[i] = order.u8();
  }
}
