import { PacketSplitter } from '../bytes/packet-splitter.ts';
import { ProtocolError } from '../bytes/protocol-error.ts';
import { Writer } from '../bytes/writer.ts';
import { Framebuffer } from '../screen/framebuffer.ts';
import { contains, isEmpty, type Rect, type Size, sameSize } from '../screen/geometry.ts';
import type { PointerShape } from '../screen/pointer-shape.ts';
import { Workload } from '../screen/workload.ts';
import { readCopy, readCursor, readHextile, readRaw } from './encodings.ts';
import { type RfbOptions, shakeHands } from './handshake.ts';
import { RfbInput } from './input.ts';
import { type Parsing, skip, take } from './parsing.ts';

const ToServer = { pixelFormat: 0, encodings: 2, updateRequest: 3, desktopSize: 251 } as const;
const FromServer = { update: 0, colourMap: 1, bell: 2, cutText: 3 } as const;

/** In order of preference. The negative ones announce something other than pixels. */
const Encoding = {
  copy: 1,
  hextile: 5,
  raw: 0,
  cursor: -239,
  size: -223,
  screens: -308,
  scancodes: -258,
  lockLights: -261,
} as const;

const PIXEL_READERS: Record<number, typeof readRaw> = {
  [Encoding.raw]: readRaw,
  [Encoding.copy]: readCopy,
  [Encoding.hextile]: readHextile,
};

/** RFC 6143 7.4: 32 bits, 24 used, little-endian, true colour, 255 of each, red lowest. */
const PIXEL_FORMAT = [32, 24, 0, 1, 0, 255, 0, 255, 0, 255, 0, 8, 16, 0, 0, 0];
const SCREEN_BYTES = 16;

/** Whoever owns the socket. */
interface RfbHost {
  send(bytes: Uint8Array): void;
  /** The handshake is over. It follows the first `resized`. */
  opened(): void;
  resized(framebuffer: Framebuffer): void;
  damaged(rect: Rect): void;
  frameEnded?(): void;
  pointerChanged(shape: PointerShape): void;
}

/** One VNC connection, without I/O. After `receive` has thrown an `RfbRefusal` or a `ProtocolError`, it is over. */
export class RfbClient {
  readonly input: RfbInput;
  readonly #host: RfbHost;
  readonly #parser: Parsing<never>;
  readonly #splitter = new PacketSplitter(
    () => this.#wanted,
    (bytes) => {
      this.#wanted = this.#parser.next(bytes).value;
    },
  );
  readonly #workload = new Workload();
  #wanted: number;
  #screen!: Framebuffer;
  /** The server's id for its first screen, if it lets clients resize that. */
  #screenId: number | undefined;

  constructor(options: RfbOptions, host: RfbHost) {
    this.#host = host;
    this.input = new RfbInput((bytes) => host.send(bytes));
    this.#parser = this.#run(options);
    this.#wanted = this.#parser.next().value;
  }

  /** Takes the server's bytes, cut anywhere. */
  receive(chunk: Uint8Array): void {
    this.#workload.restart();
    this.#splitter.push(chunk);
  }

  /** Returns false if the server has not offered this. */
  requestSize({ width, height }: Size): boolean {
    if (this.#screenId === undefined) return false;
    const message = new Writer().u16(ToServer.desktopSize).u16be(width).u16be(height).u16(1);
    this.#host.send(message.u32be(this.#screenId).u32be(0).u16be(width).u16be(height).u32be(0).finish());
    return true;
  }

  /** Asks for one pixel, changed or not. */
  ping(): void {
    this.#requestUpdate({ width: 1, height: 1 }, false);
  }

  *#run(options: RfbOptions): Parsing<never> {
    const host = this.#host;
    this.#resize(yield* shakeHands(options, (bytes) => host.send(bytes)));
    const encodings = Object.values(Encoding);
    const setUp = new Writer().u32(ToServer.pixelFormat).bytes(PIXEL_FORMAT);
    setUp.u16(ToServer.encodings).u16be(encodings.length);
    for (const encoding of encodings) setUp.u32be(encoding);
    host.send(setUp.finish());
    this.#requestUpdate(this.#screen, false);
    host.opened();

    for (;;) {
      const type = (yield 1)[0];
      if (type === FromServer.update) yield* this.#readUpdate();
      else if (type === FromServer.cutText) yield* skip(yield* lengthAfter(3, 4));
      else if (type === FromServer.colourMap) yield* skip(6 * (yield* lengthAfter(3, 2)));
      else if (type !== FromServer.bell)
        throw new ProtocolError('RFB message', `type ${type} was not offered`);
    }
  }

  /** RFC 6143 7.6.1 */
  *#readUpdate(): Parsing {
    const before = this.#screen;
    for (let count = yield* lengthAfter(1, 2); count > 0; count--) {
      const header = yield* take(12, 'RFB rectangle');
      const rect = { x: header.u16be(), y: header.u16be(), width: header.u16be(), height: header.u16be() };
      const encoding = header.u32be() | 0;
      const readPixels = PIXEL_READERS[encoding];
      if (!readPixels) yield* this.#readAnnouncement(encoding, rect);
      else if (!contains(this.#screen.bounds, rect)) throw header.error('is off the screen');
      else if (!isEmpty(rect) || encoding === Encoding.copy) {
        this.#workload.add(rect);
        yield* readPixels(this.#screen, rect);
        if (!isEmpty(rect)) this.#host.damaged(rect);
      }
    }
    if (this.#screen === before) this.#host.frameEnded?.();
    this.#requestUpdate(this.#screen, this.#screen === before);
  }

  *#readAnnouncement(encoding: number, rect: Rect): Parsing {
    switch (encoding) {
      case Encoding.cursor:
        this.#host.pointerChanged(yield* readCursor(rect));
        break;
      case Encoding.size:
        this.#resize(rect);
        break;
      case Encoding.screens: {
        const screens = yield* take((yield 4)[0]! * SCREEN_BYTES, 'RFB screens');
        this.#screenId = screens.remaining > 0 ? screens.u32be() : 0;
        // In the answer to a request, y is an error code, and then the size means nothing.
        if (rect.y === 0 && !sameSize(rect, this.#screen)) this.#resize(rect);
        break;
      }
      case Encoding.scancodes:
        this.input.takesScancodes = true;
        break;
      case Encoding.lockLights: {
        const lights = (yield 1)[0]!;
        this.input.locks = { scroll: (lights & 1) !== 0, num: (lights & 2) !== 0, caps: (lights & 4) !== 0 };
        break;
      }
      default:
        throw new ProtocolError('RFB rectangle', `encoding ${encoding} was not offered`);
    }
  }

  #resize(size: Size): void {
    this.#screen = new Framebuffer(size);
    this.#workload.add(size);
    this.#host.resized(this.#screen);
  }

  #requestUpdate({ width, height }: Size, onlyChanges: boolean): void {
    const request = new Writer().u8(ToServer.updateRequest).u8(Number(onlyChanges)).u32be(0);
    this.#host.send(request.u16be(width).u16be(height).finish());
  }
}

function* lengthAfter(skipped: number, lengthBytes: 2 | 4): Parsing<number> {
  const header = yield* take(skipped + lengthBytes, 'RFB message');
  header.skip(skipped);
  return lengthBytes === 2 ? header.u16be() : header.u32be();
}
