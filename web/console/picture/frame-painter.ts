import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { decoderError } from '../threads.ts';
import { type Decoder, ownDecoder } from './decoders.ts';
import { type DecodeOrder, type DecodeReply, type Patches, patchesIn } from './patches.ts';

/** What painting did to the canvas. */
export interface Painted {
  readonly resized: boolean;
  /** False while some pixels are lossy. */
  readonly exact: boolean;
}

/** Shows frames, live or recorded: a worker decodes them, and the canvas gets the pixels that changed. */
export class FramePainter {
  readonly #context: CanvasRenderingContext2D;
  readonly #decoder: Decoder;
  readonly #closed = new AbortController();
  readonly #waiting: { resolve(painted: Painted): void; reject(error: Error): void }[] = [];
  #failure: Error | undefined;

  constructor(canvas: HTMLCanvasElement, decoder = ownDecoder()) {
    this.#decoder = decoder;
    this.#context = canvas.getContext('2d', { alpha: false })!;
    decoder.port.onmessage = ({ data }: MessageEvent<DecodeReply>) => {
      const caller = this.#waiting.shift();
      if ('error' in data) caller?.reject(new Error(data.error));
      else caller?.resolve(this.#draw(data));
    };
    const fail = () => {
      this.#failure = decoderError();
      for (const caller of this.#waiting.splice(0)) caller.reject(this.#failure);
    };
    decoder.worker.addEventListener('error', fail, { signal: this.#closed.signal });
  }

  /** Has the worker get ready for a fresh frame of this size. */
  expect(size: Size): void {
    this.#order({ expected: size }, []);
  }

  /** Applies frame messages in order, and shows only their outcome. It takes over each one's buffer. */
  paint(messages: readonly Uint8Array<ArrayBuffer>[]): Promise<Painted> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#order({ messages }, [...new Set(messages.map(({ buffer }) => buffer))]);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  /** Ends its decoder. The canvas keeps its picture, and what is still being painted never settles. */
  close(): void {
    this.#closed.abort();
    this.#decoder.close();
    this.#waiting.length = 0;
  }

  #order(order: DecodeOrder, memory: Transferable[]): void {
    this.#decoder.port.postMessage(order, memory);
  }

  #draw({ size, exact, rects, memory }: Patches): Painted {
    const { canvas } = this.#context;
    const resized = !sameSize(canvas, size);
    if (resized) Object.assign(canvas, size);
    for (const { rect, offset } of patchesIn(rects)) {
      const pixels = new Uint8ClampedArray(memory, offset, rect.width * rect.height * 4);
      this.#context.putImageData(new ImageData(pixels, rect.width), rect.x, rect.y);
    }
    this.#order({ spare: memory }, [memory]);
    return { resized, exact };
  }
}
