import type { Reader } from '../../bytes/reader.ts';
import type { Framebuffer } from '../../screen/framebuffer.ts';
import { isEmpty, type Rect, type Size, sameSize } from '../../screen/geometry.ts';
import type { PointerShape } from '../../screen/pointer-shape.ts';
import { Workload } from '../../screen/workload.ts';
import { Backlog } from './backlog.ts';
import { readBitmap } from './bitmaps.ts';
import { Colours } from './colours.ts';
import { FastPathUpdates } from './fast-path.ts';
import { Orders } from './orders.ts';
import { Passes } from './passes.ts';
import { DEFAULT_POINTER, HIDDEN_POINTER, Pointers } from './pointers.ts';
import { SizeEvidence } from './size-evidence.ts';
import { plainSurface } from './surface.ts';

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
  /** The picture now lives in this framebuffer. Call `catchUp` before each look at its pixels. */
  resized(framebuffer: Framebuffer, catchUp: () => void): void;
  /** What has been reported so far is a whole frame, and the next is about to begin. */
  frameEnded?(): void;
  /** The damage just reported wiped the whole screen, and a repaint follows. */
  blanked?(): void;
  damaged(rect: Rect): void;
  pointerChanged(shape: PointerShape): void;
}

interface Screen {
  readonly framebuffer: Framebuffer;
  readonly backlog: Backlog;
  readonly passes: Passes;
  readonly orders: Orders;
  readonly evidence: SizeEvidence;
}

/** Draws the server's updates, by whichever path they come. */
export class Display {
  readonly workload = new Workload();
  readonly #listener: DisplayListener;
  readonly #newSurface: typeof plainSurface;
  readonly #colours = new Colours();
  /** Unlike the history of orders, cached pointers outlive an activation. */
  readonly #pointers = new Pointers(this.#colours);
  readonly #fastPath = new FastPathUpdates((code, update) => this.#apply(code, update));
  #screen: Screen | undefined;

  constructor(listener: DisplayListener, newSurface = plainSurface) {
    this.#newSurface = newSurface;
    this.#listener = listener;
  }

  /** Since the last activation. */
  get sizeEvidence(): SizeEvidence | undefined {
    return this.#screen?.evidence;
  }

  activate(size: Size, depth: number): void {
    const kept = this.#screen && sameSize(this.#screen.framebuffer, size) ? this.#screen : undefined;
    const surface = kept ?? this.#newSurface(size);
    const { framebuffer } = surface;
    if (!kept) this.workload.add(size);
    const backlog = kept?.backlog ?? new Backlog(surface, this.#colours);
    const orders = new Orders(framebuffer, depth, this.#colours);
    this.#screen = {
      framebuffer,
      backlog,
      orders,
      passes: new Passes(size),
      evidence: new SizeEvidence(size),
    };
    if (!kept) this.#listener.resized(framebuffer, () => backlog.draw());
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
    else if (type === Update.palette) {
      this.#screen?.backlog.draw();
      this.#colours.readPalette(update);
    }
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
    const { framebuffer, backlog, passes, evidence } = this.#activeScreen(update);
    for (let count = update.u16(); count > 0; count--) {
      const bitmap = readBitmap(update, framebuffer.bounds);
      if (isEmpty(bitmap.visible)) continue;
      this.workload.add(bitmap.tile);
      if (passes.beginsWith(bitmap.visible)) this.#listener.frameEnded?.();
      evidence.noteBitmap(bitmap);
      backlog.add(bitmap);
      this.#listener.damaged(bitmap.visible);
    }
  }

  #drawOrders(count: number, update: Reader): void {
    const { framebuffer, orders, backlog, passes, evidence } = this.#activeScreen(update);
    backlog.draw();
    passes.restart();
    for (let i = 0; i < count; i++) {
      const area = orders.draw(update);
      this.workload.add(area);
      evidence.noteClearing(area);
      if (!isEmpty(area)) this.#listener.damaged(area);
      if (sameSize(area, framebuffer)) this.#listener.blanked?.();
    }
  }

  #activeScreen(update: Reader): Screen {
    if (!this.#screen) throw update.error('came before the screen had a size');
    return this.#screen;
  }
}
