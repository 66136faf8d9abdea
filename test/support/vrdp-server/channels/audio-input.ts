import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { DynamicHandler, DynamicPort } from './dynamic-channels.ts';
import { type PcmFormat, waveFormat } from './sound.ts';

const Type = { version: 1, formats: 2, open: 3, data: 6 } as const;
const PACKETS_PER_SECOND = 5;

/** `AUDIO_INPUT` (MS-RDPEAI), for as long as the guest records. It offers the guest's format alone. */
export class AudioInput implements DynamicHandler {
  readonly #format: PcmFormat;
  readonly #onSound: (pcm: Uint8Array) => void;
  #port: DynamicPort | undefined;
  #stopped = false;

  constructor(format: PcmFormat, onSound: (pcm: Uint8Array) => void) {
    this.#format = format;
    this.#onSound = onSound;
  }

  opened(port: DynamicPort): void {
    this.#port = port;
    if (this.#stopped) port.close();
    else port.send(new Writer().u8(Type.version).u32(1).finish());
  }

  stop(): void {
    this.#stopped = true;
    this.#port?.close();
  }

  receive(message: Reader): void {
    if (this.#stopped) return;
    const format = waveFormat(this.#format);
    switch (message.u8()) {
      case Type.version:
        this.#port?.send(new Writer().u8(Type.formats).u32(1).u32(0).bytes(format).finish());
        break;
      case Type.formats: {
        const framesPerPacket = this.#format.sampleRate / PACKETS_PER_SECOND;
        this.#port?.send(new Writer().u8(Type.open).u32(framesPerPacket).u32(0).bytes(format).finish());
        break;
      }
      case Type.data:
        this.#onSound(message.rest());
    }
  }
}
