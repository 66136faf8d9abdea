import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import { Emitter } from '../events/emitter.ts';
import type { SendMessage, StaticChannel } from '../rdp/channels/channel.ts';
import { type PcmFormat, readFormats, writeFormat } from './pcm.ts';

/** MS-RDPEA 2.2.1 */
export const SoundPdu = {
  waveInfo: 2,
  confirm: 5,
  training: 6,
  formats: 7,
  qualityMode: 12,
  wave2: 13,
} as const;
const HEADER_BYTES = 4;
/** Of a WaveInfo, those before its share of the sound. */
const INFO_BYTES = 8;
const TSSNDCAPS_ALIVE = 1;
const Version = { withQualityMode: 6, withWave2: 8 } as const;
const HIGH_QUALITY = 2;
const MAX_FORMATS = 64;

export interface SoundBlock {
  readonly format: PcmFormat;
  readonly pcm: Uint8Array;
}

interface BlockHeader {
  readonly time: number;
  readonly formatIndex: number;
  readonly number: number;
}

/** The client's side of `rdpsnd` (MS-RDPEA), for PCM. */
export class SoundChannel implements StaticChannel {
  readonly name = 'rdpsnd';
  readonly maxMessageBytes = HEADER_BYTES + 0xffff;

  readonly #played = new Emitter<SoundBlock>();
  readonly onBlock = this.#played.subscribe;

  /** Whether the server has granted the channel. */
  granted = false;

  #send: SendMessage = () => {};
  /** As we answered them, which is how blocks count them. */
  #formats: readonly PcmFormat[] = [];
  /** A WaveInfo, whose sound continues in the next message. */
  #begun: { header: BlockHeader; start: Uint8Array; length: number } | undefined;

  activated(send: SendMessage): void {
    this.granted = true;
    this.#send = send;
  }

  receive(message: Uint8Array): void {
    const begun = this.#begun;
    this.#begun = undefined;
    // A resize can swallow either half of a block. A second half alone starts with zeros, which is no type.
    if (begun && message[0] === 0 && message.length >= begun.length) {
      message.set(begun.start);
      this.#play(begun.header, message.subarray(0, begun.length));
      return;
    }

    const pdu = new Reader(message, 'sound PDU');
    const type = pdu.u8();
    pdu.skip(1);
    const length = pdu.u16();
    if (type === SoundPdu.formats) this.#negotiate(pdu);
    else if (type === SoundPdu.training) this.#write(SoundPdu.training, new Writer().bytes(pdu.bytes(4)));
    else if (type === SoundPdu.waveInfo) {
      this.#begun = { header: readBlockHeader(pdu), start: pdu.bytes(4), length: length - INFO_BYTES };
      if (this.#begun.length < 4) throw pdu.error(`a block of ${length} bytes is too short`);
    } else if (type === SoundPdu.wave2) {
      const header = readBlockHeader(pdu);
      pdu.skip(4); // dwAudioTimeStamp
      this.#play(header, pdu.rest());
    }
  }

  closed(): void {
    this.#begun = undefined;
  }

  /** MS-RDPEA 2.2.2. Without the volume capability, the server applies the guest's volume itself. */
  #negotiate(offer: Reader): void {
    offer.skip(14); // dwFlags, dwVolume, dwPitch and wDGramPort
    const count = offer.u16();
    offer.skip(1);
    const version = Math.min(offer.u16(), Version.withWave2);
    offer.skip(1);
    this.#formats = readFormats(offer, count).slice(0, MAX_FORMATS);

    const answer = new Writer().u32(TSSNDCAPS_ALIVE).zeros(10).u16(this.#formats.length);
    answer.u8(0).u16(version).u8(0);
    for (const format of this.#formats) writeFormat(answer, format);
    this.#write(SoundPdu.formats, answer);
    if (version >= Version.withQualityMode) this.#write(SoundPdu.qualityMode, new Writer().u32(HIGH_QUALITY));
  }

  /** Confirmed at once: a server drops sound for a late client, and each viewer keeps its own pace. */
  #play({ time, formatIndex, number }: BlockHeader, pcm: Uint8Array): void {
    this.#write(SoundPdu.confirm, new Writer().u16(time).u8(number).u8(0));
    const format = this.#formats[formatIndex];
    if (format) this.#played.emit({ format, pcm });
  }

  #write(type: number, body: Writer): void {
    this.#send(new Writer().u16(type).u16(body.length).bytes(body.finish()).finish());
  }
}

function readBlockHeader(pdu: Reader): BlockHeader {
  const header = { time: pdu.u16(), formatIndex: pdu.u16(), number: pdu.u8() };
  pdu.skip(3);
  return header;
}
