import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { VrdpServer } from '../vrdp-server.ts';
import type { ChannelPort, ServerChannel } from './static-channels.ts';

const Type = { close: 1, waveInfo: 2, waveConfirm: 5, formats: 7 } as const;
const VERSION = 5;
const WAVE_FORMAT_PCM = 1;
const OUTPUT = { sampleRate: 22050, channels: 2, bits: 16 } as const;
const BLOCK_BYTES = 8192;
const TICK_MS = 100;
const BURST_MS = 200;
const BURST_BYTES = (OUTPUT.sampleRate * 4 * BURST_MS) / 1000;
const START_DELAY_MS = 2 * BURST_MS;
const CLOSE_AFTER_MS = 1000;
const MAX_UNCONFIRMED_BLOCKS = 12;
const BLOCKS_DROPPED = 4;

export type PcmFormat = Parameters<VrdpServer['startRecording']>[0];

/** MS-RDPEA 2.2.2.1.1 */
export function waveFormat({ sampleRate, channels, bits }: PcmFormat): Uint8Array {
  const frameBytes = (channels * bits) / 8;
  const out = new Writer().u16(WAVE_FORMAT_PCM).u16(channels).u32(sampleRate);
  return out
    .u32(sampleRate * frameBytes)
    .u16(frameBytes)
    .u16(bits)
    .u16(0)
    .finish();
}

/** Turns the guest's sound into blocks, which leave late and in bursts, as VirtualBox's do. */
export class SoundMixer {
  readonly #listeners: () => SoundChannel[];
  #pending = Buffer.alloc(0);
  #oddFrame: number[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** When the oldest pending sound was played, and how long it has to wait. Absent between streams. */
  #stream: { from: number; wait: number } | undefined;
  #unsent = Buffer.alloc(0);
  #silentMs = 0;

  constructor(listeners: () => SoundChannel[]) {
    this.#listeners = listeners;
  }

  /** Stereo at 44,100 Hz, of which each pair of frames becomes one. */
  play(samples: Int16Array): void {
    const input = [...this.#oddFrame, ...samples];
    const out = new Writer(input.length);
    let at = 0;
    for (; at + 4 <= input.length; at += 4) {
      out.u16((input[at]! + input[at + 2]!) >> 1).u16((input[at + 1]! + input[at + 3]!) >> 1);
    }
    this.#oddFrame = input.slice(at);
    this.#pending = Buffer.concat([this.#pending, out.finish()]);
    this.#stream ??= { from: performance.now(), wait: START_DELAY_MS };
    this.#silentMs = 0;
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #tick(): void {
    if (!this.#stream) {
      this.#send(this.#unsent.length);
      this.#silentMs += TICK_MS;
      if (this.#silentMs <= CLOSE_AFTER_MS) return;
      for (const channel of this.#listeners()) channel.endStream();
      this.stop();
    }
    while (this.#stream && performance.now() >= this.#stream.from + this.#stream.wait) {
      this.#unsent = Buffer.concat([this.#unsent, this.#pending.subarray(0, BURST_BYTES)]);
      this.#pending = this.#pending.subarray(BURST_BYTES);
      this.#send(this.#unsent.length - (this.#unsent.length % BLOCK_BYTES));
      // A guest that falls behind starts a new stream, with a new delay.
      this.#stream = this.#pending.length
        ? { from: this.#stream.from + BURST_MS, wait: BURST_MS }
        : undefined;
    }
  }

  #send(length: number): void {
    for (let at = 0; at < length; at += BLOCK_BYTES) {
      for (const channel of this.#listeners()) channel.play(this.#unsent.subarray(at, at + BLOCK_BYTES));
    }
    this.#unsent = this.#unsent.subarray(length);
  }
}

/** `rdpsnd`: MS-RDPEA with one format, and no Training. */
export class SoundChannel implements ServerChannel {
  readonly #port: ChannelPort;
  #enabled = false;
  #block = 0xff;
  #confirmed = 0xff;
  #blocksToDrop = 0;

  constructor(port: ChannelPort) {
    this.#port = port;
  }

  /** The offer is repeated only until the client has answered it. */
  activated(): void {
    if (this.#enabled) return;
    this.#block = (this.#block + 1) & 0xff;
    this.#confirmed = this.#block;
    const offer = new Writer().zeros(14).u16(1).u8(this.#block).u16(VERSION).u8(0).bytes(waveFormat(OUTPUT));
    this.#port.send(new Writer().u16(Type.formats).u16(offer.length).bytes(offer.finish()).finish());
  }

  play(pcm: Uint8Array): void {
    if (!this.#enabled) return;
    if (this.#blocksToDrop > 0) {
      this.#blocksToDrop--;
      return;
    }
    this.#block = (this.#block + 1) & 0xff;
    const info = new Writer().u16(Type.waveInfo).u16(pcm.length + 8);
    info.u16(performance.now()).u16(0).u32(this.#block).bytes(pcm.subarray(0, 4));
    this.#port.send(info.finish());
    this.#port.send(new Writer().u32(0).bytes(pcm.subarray(4)).finish());
  }

  endStream(): void {
    if (this.#enabled && this.#confirmed === this.#block) this.#port.send(Uint8Array.of(Type.close, 0, 0, 0));
  }

  receive(message: Reader): void {
    const type = message.u8();
    message.skip(3);
    if (type === Type.formats) {
      message.skip(14);
      this.#enabled = message.u16() === 1;
    } else if (type === Type.waveConfirm) {
      message.skip(2);
      this.#confirmed = message.u8();
      if (((this.#block - this.#confirmed) & 0xff) > MAX_UNCONFIRMED_BLOCKS)
        this.#blocksToDrop = BLOCKS_DROPPED;
    }
  }
}
