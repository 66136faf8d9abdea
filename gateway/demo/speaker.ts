import { setTimeout as sleep } from 'node:timers/promises';
import { Writer } from '../../protocol/bytes/writer.ts';
import type { StaticChannel } from '../../protocol/rdp/channels/channel.ts';
import { writeFormat } from '../../protocol/sound/pcm.ts';
import { SoundPdu } from '../../protocol/sound/sound-channel.ts';

const FORMAT = { sampleRate: 22_050, channels: 2, bits: 16 } as const;
const BLOCK_MS = 100;
const BLOCK_FRAMES = (FORMAT.sampleRate * BLOCK_MS) / 1000;
const CHIME_BLOCKS = 20;
/** C major, rising from left to right. */
const NOTES_HZ = [523.25, 659.25, 783.99, 1046.5];
const NOTE_GAP_SECONDS = 0.16;
const PEAK = 7000;

/** The guest's end of a console's `rdpsnd`. */
export class Speaker {
  #channel: StaticChannel | undefined;
  #playing = false;

  attach(channel: StaticChannel | undefined): void {
    this.#channel = channel;
    channel?.activated(() => {});
    // MS-RDPEA 2.2.2.1: one format, and version 8.
    this.#send(SoundPdu.formats, writeFormat(new Writer().zeros(14).u16(1).u8(0).u16(8).u8(0), FORMAT));
  }

  /** Four bell notes, sent one block ahead of the ear. */
  async playChime(): Promise<void> {
    if (this.#playing) return;
    this.#playing = true;
    const start = performance.now();
    for (let block = 0; block < CHIME_BLOCKS && this.#channel; block++) {
      const wave = new Writer().zeros(12);
      for (let i = 0; i < 2 * BLOCK_FRAMES; i++) wave.u16(chimeAt(block * BLOCK_FRAMES + (i >> 1), i % 2));
      this.#send(SoundPdu.wave2, wave);
      await sleep(Math.max(0, start + block * BLOCK_MS - performance.now()));
    }
    this.#playing = false;
  }

  #send(type: number, body: Writer): void {
    this.#channel?.receive(new Writer().u16(type).u16(body.length).bytes(body.finish()).finish());
  }
}

const chimeAt = (frame: number, side: number): number =>
  NOTES_HZ.reduce((sum, hz, note) => {
    const time = frame / FORMAT.sampleRate - note * NOTE_GAP_SECONDS;
    const right = (note + 1) / (NOTES_HZ.length + 1);
    const envelope = time < 0 ? 0 : Math.min(1, time * 200) * Math.exp(-4 * time);
    return sum + Math.round(PEAK * envelope * (side ? right : 1 - right) * Math.sin(2 * Math.PI * hz * time));
  }, 0);
