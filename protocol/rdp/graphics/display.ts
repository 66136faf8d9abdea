import type { Reader } from '../../bytes/reader.ts';
import { Framebuffer } from '../../screen/framebuffer.ts';
import { isEmpty, type Rect, type Size, sameSize } from '../../screen/geometry.ts';
import type { PointerShape } from '../../screen/pointer-shape.ts';
import { drawBitmap } from './bitmaps.ts';
import { Colours } from './colours.ts';
import { FastPathUpdates } from './fast-path.ts';
import { Orders } from './orders.ts';
import { DEFAULT_POINTER, HIDDEN_POINTER, Pointers } from './pointers.ts';

/** MS-RDPBCGR 2.2.9.1.2.1. The slow path numbers its first three updates alike. */
const Update = {
  orders: 0,
  bitmaps: 1,
  palette: 2,
  hiddenPointer: 5,
  defaultPointer: 6,
  colourPointer: 9,
  cachedPointer: 10,
  newPointer: 11,
  largePointer: 12,
} as const;

/** MS-RDPBCGR 2.2.9.1.1.4 */
const SYSTEM_POINTER = 1;
const SLOW_PATH_POINTERS: Record<number, number> = {
  6: Update.colourPointer,
  7: Update.cachedPointer,
  8: Update.newPointer,
  9: Update.largePointer,
};

export interface DisplayListener {
  /** The picture now lives in this framebuffer. */
  resized(framebuffer: Framebuffer): void;
  damaged(rect: Rect): void;
  pointerChanged(shape: PointerShape): void;
}

/** Draws the server's updates, by whichever path they come. */
export class Display {
  readonly #listener: DisplayListener;
  readonly #colours = new Colours();
  /** Unlike the history of orders, cached pointers outlive an activation. */
  readonly #pointers = new Pointers(this.#colours);
  readonly #fastPath = new FastPathUpdates((code, update) => this.#apply(code, update));
  #screen: { readonly framebuffer: Framebuffer; readonly orders: Orders } | undefined;

  constructor(listener: DisplayListener) {
    this.#listener = listener;
  }

  activate(size: Size, depth: number): void {
    const current = this.#screen?.framebuffer;
    const framebuffer = current && sameSize(current, size) ? current : new Framebuffer(size);
    this.#screen = { framebuffer, orders: new Orders(framebuffer, depth, this.#colours) };
    if (framebuffer !== current) this.#listener.resized(framebuffer);
  }

  fastPath(updates: Uint8Array): void {
    this.#fastPath.receive(updates);
  }

  /** MS-RDPBCGR 2.2.9.1.1.3 */
  slowPathUpdate(update: Reader): void {
    const type = update.u16();
    if (type === Update.orders) {
      update.skip(2);
      this.#drawOrders(update.u32() & 0xffff, update);
    } else if (type === Update.bitmaps) this.#drawBitmaps(update);
    else if (type === Update.palette) this.#colours.readPalette(update);
  }

  slowPathPointer(update: Reader): void {
    const type = update.u32() & 0xffff;
    if (type === SYSTEM_POINTER)
      this.#apply(update.u32() ? Update.defaultPointer : Update.hiddenPointer, update);
    else if (SLOW_PATH_POINTERS[type]) this.#apply(SLOW_PATH_POINTERS[type], update);
  }

  #apply(code: number, update: Reader): void {
    if (code === Update.orders) this.#drawOrders(update.u16(), update);
    else if (code === Update.bitmaps || code === Update.palette) this.slowPathUpdate(update);
    else {
      const shape = this.#readPointer(code, update);
      if (shape) this.#listener.pointerChanged(shape);
    }
  }

  #readPointer(code: number, update: Reader): PointerShape | undefined {
    switch (code) {
      case Update.hiddenPointer:
        return HIDDEN_POINTER;
      case Update.defaultPointer:
        return DEFAULT_POINTER;
      case Update.colourPointer:
        return this.#pointers.read(update, 24);
      case Update.newPointer:
        return this.#pointers.read(update, update.u16());
      case Update.largePointer:
        return this.#pointers.read(update, update.u16(), 'large');
      case Update.cachedPointer:
        return this.#pointers.cached(update.u16());
      default:
        return undefined;
    }
  }

  #drawBitmaps(update: Reader): void {
    const { framebuffer } = this.#activeScreen(update);
    for (let count = update.u16(); count > 0; count--) {
      this.#report(drawBitmap(update, framebuffer, this.#colours));
    }
  }

  #drawOrders(count: number, update: Reader): void {
    const { orders } = this.#activeScreen(update);
    for (let i = 0; i < count; i++) this.#report(orders.draw(update));
  }

  #activeScreen(update: Reader) {
    if (!this.#screen) throw update.error('came before the screen had a size');
    return this.#screen;
  }

  #report(rect: Rect): void {
    if (!isEmpty(rect)) this.#listener.damaged(rect);
  }
}
