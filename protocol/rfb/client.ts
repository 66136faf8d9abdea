import { PacketSplitter } from '../bytes/packet-splitter.ts';
import { ProtocolError } from '../bytes/protocol-error.ts';
import { Writer } from '../bytes/writer.ts';
import { Framebuffer } from '../screen/framebuffer.ts';
import { intersect, isEmpty, type Rect, type Size, sameSize } from '../screen/geometry.ts';
import type { PointerShape } from '../screen/pointer-shape.ts';
import { Workload } from '../screen/workload.ts';
import { readCopy, readCursor, readHextile, readRaw } from './encodings.ts';
import { type RfbOptions, type RfbStage, shakeHands } from './handshake.ts';
import { RfbInput } from './input.ts';
import { type Parsing, skip, take } from './parsing.ts';
import type { PixelFormat } from './pixel-format.ts';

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
  lastRectangle: -224,
} as const;

const PIXEL_READERS: Record<number, typeof readRaw> = {
  [Encoding.raw]: readRaw,
  [Encoding.copy]: readCopy,
  [Encoding.hextile]: readHextile,
};

const SCREEN_BYTES = 16;
const COLOUR_BYTES = 6;
/** In an announcement of screens, x says who asked for the change and y what came of it. */
const Resize = { byThisClient: 1, done: 0, forwarded: 4 } as const;

/** Whoever owns the socket. */
interface RfbHost {
  send(bytes: Uint8Array): void;
  /** The handshake is over. It follows the first `resized`. */
  opened(): void;
  resized(framebuffer: Framebuffer): void;
  damaged(rect: Rect): void;
  frameEnded?(): void;
  /** The answer to `requestSize`. */
  sizeAnswered?(taken: boolean): void;
  pointerChanged(shape: PointerShape): void;
}

/** One VNC connection, without I/O. After `receive` has thrown an `RfbRefusal` or a `ProtocolError`, it is over. */
export class RfbClient {
  readonly input: RfbInput;
  stage: RfbStage = 'negotiating';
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
  #format!: PixelFormat;
  /** Some servers send nothing but changes. A ping after the first picture shows which kind this is. */
  #pings: 'untried' | 'sent' | 'answered' | 'ignored' = 'untried';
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

  /** Whether silence after a `ping` means that the server has stopped. */
  get answersPings(): boolean {
    return this.#pings === 'answered';
  }

  /** Asks for one pixel, changed or not. */
  ping(): void {
    this.#requestUpdate({ width: 1, height: 1 }, false);
  }

  *#run(options: RfbOptions): Parsing<never> {
    const host = this.#host;
    const { size, pixelFormat, name } = yield* shakeHands(
      options,
      (bytes) => host.send(bytes),
      (stage) => {
        this.stage = stage;
      },
    );
    this.#format = pixelFormat;
    this.input.serverName = name;
    this.#resize(size);
    const encodings = Object.values(Encoding);
    const setUp = new Writer().u32(ToServer.pixelFormat).bytes(pixelFormat.description);
    setUp.u16(ToServer.encodings).u16be(encodings.length);
    for (const encoding of encodings) setUp.u32be(encoding);
    host.send(setUp.finish());
    this.#requestUpdate(this.#screen, false);
    this.stage = 'open';
    host.opened();

    for (;;) {
      const type = (yield 1)[0];
      if (type === FromServer.update) yield* this.#readUpdate();
      // The length is negative in the extended form.
      else if (type === FromServer.cutText) yield* skip(Math.abs((yield* lengthAfter(3, 4)) | 0));
      else if (type === FromServer.colourMap) yield* this.#readColourMap();
      else if (type !== FromServer.bell)
        throw new ProtocolError('RFB message', `type ${type} was not offered`);
    }
  }

  /** RFC 6143 7.6.1 */
  *#readUpdate(): Parsing {
    const before = this.#screen;
    const drawn = { anything: false, corner: false };
    for (let count = yield* lengthAfter(1, 2); count > 0; count--) {
      const header = yield* take(12, 'RFB rectangle');
      const rect = { x: header.u16be(), y: header.u16be(), width: header.u16be(), height: header.u16be() };
      const encoding = header.u32be() | 0;
      if (encoding === Encoding.lastRectangle) break;
      const readPixels = PIXEL_READERS[encoding];
      if (!readPixels) {
        yield* this.#readAnnouncement(encoding, rect);
        continue;
      }
      const shown = intersect(rect, this.#screen.bounds);
      this.#workload.add(shown);
      if (!isEmpty(rect) || encoding === Encoding.copy) yield* readPixels(this.#screen, rect, this.#format);
      if (isEmpty(shown)) continue;
      this.#host.damaged(shown);
      drawn.anything = true;
      drawn.corner ||= rect.x === 0 && rect.y === 0;
    }
    if (this.#screen === before) this.#host.frameEnded?.();
    if (drawn.anything) this.#tryPing(drawn.corner);
    this.#requestUpdate(this.#screen, this.#screen === before);
  }

  #tryPing(cornerDrawn: boolean): void {
    if (this.#pings === 'sent') this.#pings = cornerDrawn ? 'answered' : 'ignored';
    else if (this.#pings === 'untried') {
      this.#pings = 'sent';
      this.ping();
    }
  }

  /** What is on the screen has the old colours, so all of it is asked for again. */
  *#readColourMap(): Parsing {
    const first = yield* lengthAfter(1, 2);
    const entries = yield* take(COLOUR_BYTES * (yield* lengthAfter(0, 2)), 'colour map');
    if (this.#format.setColours(first, entries)) this.#requestUpdate(this.#screen, false);
  }

  *#readAnnouncement(encoding: number, rect: Rect): Parsing {
    switch (encoding) {
      case Encoding.cursor:
        this.#host.pointerChanged(yield* readCursor(rect, this.#format));
        break;
      case Encoding.size:
        if (!sameSize(rect, this.#screen)) this.#resize(rect);
        break;
      case Encoding.screens: {
        const screens = yield* take((yield 4)[0]! * SCREEN_BYTES, 'RFB screens');
        this.#screenId = screens.remaining > 0 ? screens.u32be() : 0;
        if (rect.y === Resize.done && !sameSize(rect, this.#screen)) this.#resize(rect);
        if (rect.x === Resize.byThisClient)
          this.#host.sizeAnswered?.(rect.y === Resize.done || rect.y === Resize.forwarded);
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
