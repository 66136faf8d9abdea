import { fromUtf16, toUtf16, untilNul } from '../../protocol/bytes/text.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import {
  enclose,
  intersect,
  isEmpty,
  type Rect,
  type Size,
  sameSize,
} from '../../protocol/screen/geometry.ts';
import type { System } from './apps/app.ts';
import { chime } from './chime.ts';
import { Desktop } from './desktop.ts';
import { drawPointer, type PointerName } from './drawing/pointers.ts';
import { clamp } from './drawing/strokes.ts';
import { Keyboard } from './keyboard.ts';
import { startSimulatedServer } from './server/simulated-server.ts';
import type { VrdpServer } from './server/vrdp-server.ts';

const FIRST_SIZE = { width: 1280, height: 800 };
const MIN_SIZE = { width: 360, height: 420 };
const MAX_SIZE = { width: 3840, height: 2160 };
const CHIME_MS = 2000;

/**
 * Starts a demo guest behind a VRDP server on 127.0.0.1, and returns its port. Its certificate is new in
 * each process, so pin it in memory only. It draws nothing before its first client, and has no timers.
 */
export async function startDemoGuest({
  name,
  lifetime,
}: {
  name: string;
  lifetime: Lifetime;
}): Promise<number> {
  const server = await startSimulatedServer({ monitors: [{ width: 1, height: 1 }], connections: 'multi' });
  lifetime.add(() => void server.close());
  server.once('connect', () => new DemoGuest(name, server));
  return server.port;
}

/** Connects the desktop to the server's screen, input, clipboard and sound. */
export class DemoGuest implements System {
  readonly name: string;
  readonly #server: VrdpServer;
  readonly #desktop: Desktop;
  #size: Size = FIRST_SIZE;
  #damage: Rect | undefined;
  #pointer: PointerName | undefined;
  /** What the guest copied, until a client copies something newer. */
  #copied: string | undefined;
  #chimeEnds = 0;

  constructor(name: string, server: VrdpServer) {
    this.name = name;
    this.#server = server;
    this.#desktop = new Desktop(this, (area) => this.#damaged(area));
    this.#showNewMode();
    this.#showPointer();

    const keyboard = new Keyboard();
    server.on('locks', ({ caps }) => keyboard.sync(caps));
    server.on('key', (byte) => {
      const key = keyboard.decode(byte);
      if (key) this.#desktop.key(key);
    });
    server.on('mouse', ({ x, y, buttons }) => {
      this.#desktop.mouse({ x, y }, buttons);
      this.#showPointer();
    });
    server.on('modeHint', (size) => this.setScreenSize(size));
    server.on('clipboardOffer', () => {
      this.#copied = undefined;
    });
  }

  screenSize(): Size {
    return this.#size;
  }

  setScreenSize({ width, height }: Size): void {
    const size = {
      width: clamp(width, MIN_SIZE.width, MAX_SIZE.width),
      height: clamp(height, MIN_SIZE.height, MAX_SIZE.height),
    };
    if (sameSize(size, this.#size)) return;
    this.#size = size;
    this.#desktop.resize(size);
    this.#showNewMode();
  }

  copy(text: string): void {
    this.#copied = text;
    this.#server.copy({ text: toUtf16(`${text.replaceAll('\n', '\r\n')}\0`) });
  }

  async paste(): Promise<string> {
    return this.#copied ?? untilNul(fromUtf16(await this.#server.paste('text')));
  }

  playChime(): void {
    if (performance.now() < this.#chimeEnds) return;
    this.#chimeEnds = performance.now() + CHIME_MS;
    this.#server.playSound(chime());
  }

  get #bounds(): Rect {
    return { x: 0, y: 0, ...this.#size };
  }

  #showNewMode(): void {
    this.#server.setMode(this.#desktop.render(this.#bounds));
  }

  #showPointer(): void {
    if (this.#desktop.pointer === this.#pointer) return;
    this.#pointer = this.#desktop.pointer;
    this.#server.setPointer(drawPointer(this.#pointer));
  }

  /** Draws once for all the input that arrived together. */
  #damaged(area: Rect): void {
    if (!this.#damage) setImmediate(() => this.#paint());
    this.#damage = enclose(this.#damage ?? area, area);
  }

  #paint(): void {
    const area = intersect(this.#damage!, this.#bounds);
    this.#damage = undefined;
    if (!isEmpty(area)) this.#server.paint(this.#desktop.render(area), area);
  }
}
