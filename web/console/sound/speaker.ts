import { workletUrl } from '../threads.ts';

const FALLBACK_BUFFER_FRAMES = 1024;
/** A change of volume takes about this long, so that it does not click. */
const VOLUME_SECONDS = 0.015;

type Play = (stereo: Float32Array<ArrayBuffer>) => void;

/** Plays at one rate, which the browser converts to that of the sound card. */
export class Speaker {
  readonly context: AudioContext;
  readonly #gain: GainNode;
  readonly #ready: Promise<Play>;

  constructor(sampleRate: number, gain: number, failed: (error: Error) => void) {
    this.context = new AudioContext({ sampleRate, latencyHint: 'interactive' });
    this.#gain = new GainNode(this.context, { gain });
    this.#gain.connect(this.context.destination);
    this.#ready = this.#inWorklet()
      .catch(() => this.#inPage())
      .catch((error) => {
        if (this.context.state !== 'closed') failed(error);
        return () => {};
      });
  }

  set gain(value: number) {
    this.#gain.gain.setTargetAtTime(value, this.context.currentTime, VOLUME_SECONDS);
  }

  play(stereo: Float32Array<ArrayBuffer>): void {
    void this.#ready.then((play) => play(stereo));
  }

  async #inWorklet(): Promise<Play> {
    await this.context.audioWorklet.addModule(workletUrl());
    const node = new AudioWorkletNode(this.context, 'playback', {
      numberOfInputs: 0,
      outputChannelCount: [2],
    });
    node.connect(this.#gain);
    return (stereo) => node.port.postMessage(stereo, [stereo.buffer]);
  }

  /** A page on plain HTTP gets no worklets, and an embedding page's policy may forbid them. */
  async #inPage(): Promise<Play> {
    const { PlaybackQueue } = await import('../../../protocol/sound/playback-queue.ts');
    const queue = new PlaybackQueue(this.context.sampleRate);
    const node = this.context.createScriptProcessor(FALLBACK_BUFFER_FRAMES, 0, 2);
    node.onaudioprocess = ({ outputBuffer }) =>
      queue.pull(outputBuffer.getChannelData(0), outputBuffer.getChannelData(1));
    node.connect(this.#gain);
    return (stereo) => queue.push(stereo);
  }
}
