import type { Emitter } from '../../../protocol/events/emitter.ts';
import {
  frameMessage,
  QUALITIES,
  type Quality,
  shownMessage,
  watchMessage,
} from '../../../protocol/picture/messages.ts';
import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { unreadable } from '../link.ts';
import { type DecodeOrder, type DecodeReply, type Patches, patchesIn } from './patches.ts';
import { Meter, type PictureStatistics } from './statistics.ts';

export type { PictureStatistics, Quality };

interface PictureEvents {
  readonly resized: Emitter<Size>;
  readonly painted: Emitter;
}

/** The guest's picture: a worker decodes each frame, and the canvas gets the pixels that changed. */
export class Picture extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #events: PictureEvents;
  readonly #meter: Meter;
  readonly #context: CanvasRenderingContext2D;
  #quality: Quality = 'auto';

  constructor(host: ConsoleHost, events: PictureEvents) {
    super();
    this.#host = host;
    this.#events = events;
    this.#meter = new Meter(host);
    this.#context = host.canvas.getContext('2d', { alpha: false })!;
    host.onSession((session) => this.#show(session));
  }

  /** `auto` sends moving photographs lossily and makes them exact at rest; `exact` never loses a pixel. */
  get quality(): Quality {
    return this.#quality;
  }

  set quality(quality: Quality) {
    if (!QUALITIES.includes(quality)) throw new RangeError(`The quality must be ${QUALITIES.join(' or ')}.`);
    this.#quality = quality;
    this.#watch();
    this.changed();
  }

  /** Measures once a second, until the returned function is called. */
  watchStatistics(listener: (statistics: PictureStatistics) => void): () => void {
    return this.#meter.watch(listener);
  }

  toPng(): Promise<Blob> {
    return new Promise((resolve, reject) => {
      this.#host.canvas.toBlob((png) => (png ? resolve(png) : reject(new Error('There is no picture yet.'))));
    });
  }

  #show(session: Session): void {
    const worker = new Worker(new URL('./decoder-worker.ts', import.meta.url), { type: 'module' });
    const order = (value: DecodeOrder, memory: Transferable) => worker.postMessage(value, [memory]);
    const arrivals: number[] = [];
    const { signal } = session;
    session.lifetime.add(() => worker.terminate());

    session.onEncoded(frameMessage, (message) => {
      arrivals.push(performance.now());
      this.#meter.bytes += message.length;
      order({ message }, message.buffer);
    });
    const onReply = ({ data }: MessageEvent<DecodeReply>) => {
      if ('error' in data) return session.fail(unreadable(new Error(data.error)));
      this.#paint(data);
      session.send(shownMessage, { busyMs: performance.now() - arrivals.shift()! });
      order({ spare: data.memory }, data.memory);
    };
    worker.addEventListener('message', onReply, { signal });
    worker.addEventListener('error', () => session.fail(unreadable(new Error('its decoder did not load'))), {
      signal,
    });

    document.addEventListener('visibilitychange', () => this.#watch(), { signal });
    // The browser may discard a canvas's pixels; watching anew brings them all again.
    const repaint = () => {
      this.#watch(false);
      this.#watch();
    };
    this.#host.canvas.addEventListener('contextrestored', repaint, { signal });
    this.#watch();
  }

  #watch(watching = !document.hidden): void {
    this.#host.session?.send(watchMessage, { watching, quality: this.#quality });
  }

  #paint({ size, exact, rects, memory }: Patches): void {
    const { canvas } = this.#host;
    const resized = !sameSize(canvas, size);
    if (resized) Object.assign(canvas, size);
    for (const { rect, offset } of patchesIn(rects)) {
      const pixels = new Uint8ClampedArray(memory, offset, rect.width * rect.height * 4);
      this.#context.putImageData(new ImageData(pixels, rect.width), rect.x, rect.y);
    }
    this.#meter.frames++;
    this.#meter.exact = exact;
    if (resized) this.#events.resized.emit(size);
    this.#events.painted.emit();
  }
}
