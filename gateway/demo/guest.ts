import type { Duplex } from 'node:stream';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { connectionLost } from '../../protocol/failures/sources.ts';
import type { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import {
  enclose,
  intersect,
  isEmpty,
  type Rect,
  type Size,
  sameSize,
} from '../../protocol/screen/geometry.ts';
import type { GuestInput } from '../../protocol/screen/guest-input.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink, ScreenSource } from '../sources/screen-source.ts';
import type { System } from './apps/app.ts';
import { GuestClipboard } from './clipboard.ts';
import { Desktop } from './desktop.ts';
import { drawPointer, type PointerName } from './drawing/pointers.ts';
import { clamp } from './drawing/strokes.ts';
import { Keyboard } from './keyboard.ts';
import { serialShell } from './serial-shell.ts';
import { Speaker } from './speaker.ts';

const FIRST_SIZE = { width: 1280, height: 800 };
const MIN_SIZE = { width: 360, height: 420 };
const MAX_SIZE = { width: 3840, height: 2160 };

/** A simulated guest, in memory. It draws nothing until it is looked at, and has no timers. */
export class DemoGuest implements System, ScreenSource {
  readonly name: string;
  /** It then keeps its picture, and takes no input. */
  paused = false;
  readonly #clipboard = new GuestClipboard();
  readonly #speaker = new Speaker();
  #booted: Desktop | undefined;
  #size: Size = FIRST_SIZE;
  #console: { readonly sink: ScreenSink; framebuffer?: Framebuffer; pointer?: PointerName } | undefined;
  #damage: Rect | undefined;
  #serialPorts = new Lifetime();

  constructor(name: string) {
    this.name = name;
  }

  async connect({ lifetime, staticChannels }: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const plugIn = (channels: typeof staticChannels) => {
      this.#clipboard.attach(channels?.find(({ name }) => name === 'cliprdr'));
      this.#speaker.attach(channels?.find(({ name }) => name === 'rdpsnd'));
    };
    this.#console = { sink };
    plugIn(staticChannels);
    this.#showAnew();
    lifetime.add(() => {
      if (this.#console?.sink !== sink) return;
      this.#console = undefined;
      plugIn([]);
    });
    return {
      security: 'none',
      input: this.#devices(),
      isVirtualBox: false,
      setFastUpdates() {},
      requestSize: async (size) => this.setScreenSize(size),
    };
  }

  openSerialPort(): Duplex {
    const port = serialShell(this, () => !this.paused);
    const open = this.#serialPorts.child();
    open.add(() => port.destroy());
    return port.on('close', () => open.end());
  }

  screenshot(): Framebuffer {
    return this.#desktop.render(this.#bounds);
  }

  reset(): void {
    this.#booted = undefined;
    this.#size = FIRST_SIZE;
    this.#showAnew();
  }

  /** Closes its console and serial ports, as when a VM stops. Its desktop stays as it is. */
  disconnect(): void {
    this.#serialPorts.end();
    this.#serialPorts = new Lifetime();
    this.#console?.sink.lost(connectionLost({ server: this.name }));
  }

  screenSize(): Size {
    return this.#size;
  }

  setScreenSize({ width, height }: Size): void {
    const size = {
      width: clamp(width, MIN_SIZE.width, MAX_SIZE.width),
      height: clamp(height, MIN_SIZE.height, MAX_SIZE.height),
    };
    if (this.paused || sameSize(size, this.#size)) return;
    this.#size = size;
    this.#booted?.resize(size);
    this.#showAnew();
  }

  copy(text: string): void {
    this.#clipboard.copy(text);
  }

  paste(): Promise<string> {
    return this.#clipboard.paste();
  }

  playChime(): void {
    void this.#speaker.playChime();
  }

  get #desktop(): Desktop {
    this.#booted ??= new Desktop(this, (area) => this.#damaged(area));
    return this.#booted;
  }

  get #bounds(): Rect {
    return { x: 0, y: 0, ...this.#size };
  }

  #devices(): GuestInput {
    const keyboard = new Keyboard();
    return {
      syncLocks: ({ caps }) => keyboard.sync(caps),
      key: (scancode, down) => {
        const key = keyboard.decode(scancode, down);
        if (key && !this.paused) this.#desktop.key(key);
      },
      pointer: (position, buttons) => {
        if (!this.paused) this.#desktop.mouse(position, buttons);
        this.#showPointer();
      },
      wheel: (notches) => {
        if (!this.paused) this.#desktop.wheel(notches);
      },
    };
  }

  #showAnew(): void {
    if (!this.#console) return;
    this.#console.framebuffer = this.screenshot();
    this.#console.sink.resized(this.#console.framebuffer);
    this.#showPointer();
  }

  #showPointer(): void {
    if (!this.#console || this.#console.pointer === this.#desktop.pointer) return;
    this.#console.pointer = this.#desktop.pointer;
    this.#console.sink.pointerChanged(drawPointer(this.#console.pointer));
  }

  /** Draws once for all the input that arrived together. */
  #damaged(area: Rect): void {
    if (!this.#damage) setImmediate(() => this.#paint());
    this.#damage = enclose(this.#damage ?? area, area);
  }

  #paint(): void {
    const area = intersect(this.#damage!, this.#bounds);
    this.#damage = undefined;
    if (isEmpty(area) || !this.#console?.framebuffer) return;
    const part = this.#desktop.render(area);
    this.#console.framebuffer.draw(part, part.bounds, area);
    this.#console.sink.damaged(area);
    this.#console.sink.frameEnded?.();
  }
}
