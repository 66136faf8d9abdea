import { PlaybackQueue } from '../../../protocol/sound/playback-queue.ts';

// What an audio worklet has, for which TypeScript brings no types.
declare const sampleRate: number;
declare const AudioWorkletProcessor: new () => { readonly port: MessagePort };
declare function registerProcessor(name: string, processor: unknown): void;

const CAPTURE_SECONDS = 0.04;

/** Plays the stereo samples that are posted to it. */
class Playback extends AudioWorkletProcessor {
  readonly #queue = new PlaybackQueue(sampleRate);

  constructor() {
    super();
    this.port.onmessage = ({ data }) => this.#queue.push(data);
  }

  process(_inputs: Float32Array[][], [output]: [left: Float32Array, right: Float32Array][]): boolean {
    this.#queue.pull(...output!);
    return true;
  }
}

/** Posts what it hears, in pieces. */
class Capture extends AudioWorkletProcessor {
  readonly #piece = new Float32Array(Math.round(sampleRate * CAPTURE_SECONDS));
  #length = 0;

  process([input]: Float32Array[][]): boolean {
    for (const sample of input?.[0] ?? []) {
      this.#piece[this.#length++] = sample;
      if (this.#length < this.#piece.length) continue;
      this.port.postMessage(this.#piece);
      this.#length = 0;
    }
    return true;
  }
}

registerProcessor('playback', Playback);
registerProcessor('capture', Capture);
