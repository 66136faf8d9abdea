import { randomBytes } from 'node:crypto';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { Rect, Size } from '../../../../protocol/screen/geometry.ts';
import type { DynamicChannels, DynamicHandler, DynamicPort } from './dynamic-channels.ts';

const Interface = { manipulation: 2, serverData: 0x40000000 } as const;
const Call = {
  release: 0x001,
  exchange: 0x100,
  setChannel: 0x101,
  addStream: 0x102,
  sample: 0x103,
  setWindow: 0x104,
  newPresentation: 0x105,
  shutdown: 0x106,
  setTopology: 0x107,
  checkFormat: 0x108,
  playbackStarted: 0x109,
  endOfStream: 0x111,
  preroll: 0x113,
  geometry: 0x114,
} as const;
const VIDEO_STREAM = 0xda110000;
const DIRECT_SHOW = 2;
const WINDOW = new Uint8Array(8).fill(1);
const WINDOW_NEW_AND_VISIBLE = 0x1001;
const SAMPLE_FLAGS = 0x103;
const TICKS_PER_MS = 10_000;
const FRAME_TICKS = 333_333;
const PLAYBACK_DELAY_MS = 500;

/** The start of a TS_AM_MEDIA_TYPE (MS-RDPEV 2.2.8) for MJPG with a VIDEOINFOHEADER. */
const MJPG_VIDEO = Buffer.from(
  '7669647300001000800000aa00389b714d4a504700001000800000aa00389b71' +
    '000000000000000001000000809f580556c3ce11bf0100aa0055595a',
  'hex',
);

const u32s = (...values: number[]) => values.reduce((out, value) => out.u32(value), new Writer()).finish();
const ticks = (ms: number) => u32s((ms * TICKS_PER_MS) % 2 ** 32, (ms * TICKS_PER_MS) / 2 ** 32);

/** One of a presentation's two `TSMF` channels. A client that never answers leaves its promises pending. */
class TsmfChannel implements DynamicHandler {
  #port: DynamicPort | undefined;
  #answered = () => {};

  /** Offers the channel, and goes through the three steps that both start with. */
  async open(channels: DynamicChannels, presentation: Uint8Array, stream: number): Promise<void> {
    channels.offer('TSMF', this);
    await this.#answer();
    this.#send(Interface.manipulation, Call.exchange, [u32s(1)]);
    await this.#answer();
    this.#send(Interface.manipulation, Call.release, []);
    this.tell(Call.setChannel, presentation, u32s(stream));
    await this.ask(Call.exchange, u32s(2, 1, 4, 2, 2, 4, DIRECT_SHOW));
  }

  opened(port: DynamicPort): void {
    this.#port = port;
    this.#answered();
  }

  receive(): void {
    this.#answered();
  }

  tell(call: number, ...body: Uint8Array[]): void {
    this.#send(Interface.serverData, call, body);
  }

  ask(call: number, ...body: Uint8Array[]): Promise<void> {
    this.tell(call, ...body);
    return this.#answer();
  }

  close(): void {
    this.#port?.close();
  }

  #answer(): Promise<void> {
    return new Promise((resolve) => {
      this.#answered = resolve;
    });
  }

  #send(target: number, call: number, body: Uint8Array[]): void {
    this.#port?.send(Buffer.concat([u32s(target, call, call), ...body]));
  }
}

/** One video on one client (MS-RDPEV), in VirtualBox's order: samples begin before the geometry is known. */
export class VideoPresentation {
  readonly #id = randomBytes(16);
  readonly #control = new TsmfChannel();
  readonly #data = new TsmfChannel();
  readonly #setUp: Promise<void>;
  #startedAt: number | undefined;
  #lastSampleEnd = 0;
  #playbackTimer: NodeJS.Timeout | undefined;

  constructor(channels: DynamicChannels, area: Rect, frameSize: Size) {
    this.#setUp = this.#open(channels, area, frameSize);
  }

  /** The client has accepted the stream. */
  get playing(): boolean {
    return this.#startedAt !== undefined;
  }

  show(jpeg: Uint8Array): void {
    if (this.#startedAt === undefined) return;
    const start = this.#lastSampleEnd;
    const end = performance.now() - this.#startedAt;
    const times = [ticks(start), ticks(end), ticks(end - start)];
    const sample = Buffer.concat([...times, u32s(0, SAMPLE_FLAGS, jpeg.length), jpeg]);
    this.#data.tell(Call.sample, this.#id, u32s(VIDEO_STREAM, sample.length), sample);
    this.#lastSampleEnd = end;
  }

  async end(): Promise<void> {
    await this.#setUp;
    clearTimeout(this.#playbackTimer);
    this.#data.tell(Call.endOfStream, this.#id, u32s(VIDEO_STREAM));
    await this.#control.ask(Call.shutdown, this.#id);
    this.#data.close();
    this.#control.close();
  }

  async #open(channels: DynamicChannels, area: Rect, frameSize: Size): Promise<void> {
    const format = mediaType(frameSize);
    await this.#control.open(channels, this.#id, 0);
    this.#control.tell(Call.newPresentation, this.#id, u32s(DIRECT_SHOW));
    await this.#control.ask(Call.checkFormat, u32s(DIRECT_SHOW, 1, format.length), format);
    await this.#data.open(channels, this.#id, VIDEO_STREAM);
    this.#control.tell(Call.addStream, this.#id, u32s(VIDEO_STREAM, format.length), format);
    await this.#control.ask(Call.setTopology, this.#id);
    this.#data.tell(Call.preroll, this.#id, u32s(VIDEO_STREAM));
    this.#startedAt = performance.now();
    this.#playbackTimer = setTimeout(() => this.#startPlayback(area), PLAYBACK_DELAY_MS);
  }

  #startPlayback({ x, y, width, height }: Rect): void {
    const geometry = u32s(WINDOW_NEW_AND_VISIBLE, width, height, x, y, 0, 0, x, y, 0);
    const visible = u32s(0, 0, height - 1, width - 1);
    this.#control.tell(Call.setWindow, this.#id, WINDOW, WINDOW);
    this.#control.tell(Call.playbackStarted, this.#id, u32s(0, 0, 0));
    this.#control.tell(
      Call.geometry,
      this.#id,
      ...[u32s(WINDOW.length + geometry.length), WINDOW, geometry],
      ...[u32s(visible.length), visible],
    );
  }
}

function mediaType({ width, height }: Size): Uint8Array {
  const info = new Writer().zeros(40).bytes(u32s(FRAME_TICKS, 0, 40, width, height));
  info
    .u16(1)
    .u16(24)
    .bytes(Buffer.from('MJPG'))
    .u32(width * height * 3)
    .zeros(16);
  return Buffer.concat([MJPG_VIDEO, u32s(info.length), info.finish()]);
}
