import { concat } from '../bytes/arrays.ts';
import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import { Emitter } from '../events/emitter.ts';
import type { DynamicChannel, DynamicChannelListener, SendMessage } from '../rdp/channels/channel.ts';
import { frameBytes, type PcmFormat, readFormats, writeFormat } from './pcm.ts';

/** MS-RDPEAI 2.2.1 */
const Type = { version: 1, formats: 2, open: 3, openReply: 4, incoming: 5, data: 6, change: 7 } as const;
const VERSION = 1;
const Result = { ok: 0, failed: 0x80004005 } as const;
const FORMATS_HEADER_BYTES = 9;
const MIN_PACKET_FRAMES = 64;

/** The guest listening, in one format. */
export class Recording {
  readonly format: PcmFormat;
  readonly #send: SendMessage;
  readonly #packetBytes: number;
  #unsent: Uint8Array = new Uint8Array();

  constructor(format: PcmFormat, packetFrames: number, send: SendMessage) {
    this.format = format;
    this.#send = send;
    const frames = Math.max(MIN_PACKET_FRAMES, Math.min(packetFrames, format.sampleRate));
    this.#packetBytes = frames * frameBytes(format);
  }

  /** Takes whole frames, and sends them in packets of the size that the server asked for. */
  write(pcm: Uint8Array): void {
    this.#unsent = concat(this.#unsent, pcm.subarray(0, pcm.length - (pcm.length % frameBytes(this.format))));
    while (this.#unsent.length >= this.#packetBytes) {
      this.#send(Uint8Array.of(Type.incoming));
      this.#send(concat([Type.data], this.#unsent.subarray(0, this.#packetBytes)));
      this.#unsent = this.#unsent.subarray(this.#packetBytes);
    }
  }
}

/** The client's side of audio input (MS-RDPEAI). The server opens it for as long as the guest records. */
export class MicrophoneChannel implements DynamicChannelListener {
  readonly name = 'AUDIO_INPUT';
  readonly maxMessageBytes = 16_384;

  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  #recording: Recording | undefined;

  get recording(): Recording | undefined {
    return this.#recording;
  }

  opened(send: SendMessage): DynamicChannel {
    const answer = (type: number, value: number) => send(new Writer().u8(type).u32(value).finish());
    let formats: PcmFormat[] = [];
    let packetFrames = 0;
    let own: Recording | undefined;

    const choose = (index: number) => {
      const format = formats[index];
      if (format) answer(Type.change, index);
      own = format && new Recording(format, packetFrames, send);
      this.#use(own);
    };

    return {
      receive: (message) => {
        const pdu = new Reader(message, 'audio input PDU');
        const type = pdu.u8();
        if (type === Type.version) answer(Type.version, VERSION);
        else if (type === Type.formats) {
          const count = pdu.u32();
          pdu.skip(4);
          formats = readFormats(pdu, count);
          send(Uint8Array.of(Type.incoming));
          send(formatsPdu(formats));
        } else if (type === Type.open) {
          packetFrames = pdu.u32();
          choose(pdu.u32());
          answer(Type.openReply, own ? Result.ok : Result.failed);
        } else if (type === Type.change) choose(pdu.u32());
      },
      closed: () => {
        if (own && own === this.#recording) this.#use(undefined);
      },
    };
  }

  #use(recording: Recording | undefined): void {
    this.#recording = recording;
    this.#changed.emit();
  }
}

function formatsPdu(formats: readonly PcmFormat[]): Uint8Array {
  const list = formats.reduce(writeFormat, new Writer()).finish();
  const pdu = new Writer().u8(Type.formats).u32(formats.length);
  pdu.u32(FORMATS_HEADER_BYTES + list.length);
  return pdu.bytes(list).finish();
}
