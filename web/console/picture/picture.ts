import type { Emitter } from '../../../protocol/events/emitter.ts';
import { unreadableMessage } from '../../../protocol/failures/element.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import {
  expectMessage,
  frameMessage,
  QUALITIES,
  type Quality,
  shownMessage,
  watchMessage,
} from '../../../protocol/picture/messages.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { ownDecoder, sharedDecoder } from './decoders.ts';
import { FramePainter, type Painted } from './frame-painter.ts';
import { Meter, type PictureStatistics } from './statistics.ts';
import { TileRoom } from './tile-room.ts';

export type { PictureStatistics, Quality };

interface PictureEvents {
  readonly resized: Emitter<Size>;
  readonly painted: Emitter;
}

/** The guest's picture, while the tab is in sight. */
export class Picture extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #events: PictureEvents;
  readonly #meter: Meter;
  #quality: Quality = 'auto';
  #room: TileRoom | undefined;

  constructor(host: ConsoleHost, events: PictureEvents) {
    super();
    this.#host = host;
    this.#events = events;
    this.#meter = new Meter(host);
    // Its worker takes about as long to start as the gateway takes to connect.
    let painter: FramePainter;
    host.onDial((lifetime) => {
      const started = new FramePainter(host.canvas, host.isTile() ? sharedDecoder() : ownDecoder());
      lifetime.add(() => started.close());
      painter = started;
    });
    host.onSession((session) => this.#show(session, painter));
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

  #show(session: Session, painter: FramePainter): void {
    const { signal } = session;
    this.#room = this.#host.isTile()
      ? new TileRoom(this.#host.frame, session.lifetime, () => this.#watch())
      : undefined;

    session.on(expectMessage, (size) => painter.expect(size));
    session.onEncoded(frameMessage, (message) => {
      const arrival = performance.now();
      this.#meter.bytes += message.length;
      painter.paint([message]).then(
        (painted) => {
          this.#report(painted);
          session.send(shownMessage, { busyMs: performance.now() - arrival });
        },
        (error) =>
          session.fail(
            error instanceof FailureError ? error.failure : unreadableMessage({ reason: error.message }),
          ),
      );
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

  #watch(watching = !document.hidden && (this.#room?.inSight ?? true)): void {
    this.#host.session?.send(watchMessage, { watching, quality: this.#quality, tile: this.#room?.size });
  }

  #report({ resized, exact }: Painted): void {
    const { width, height } = this.#host.canvas;
    this.#meter.frames++;
    this.#meter.exact = exact;
    if (resized) this.#events.resized.emit({ width, height });
    this.#events.painted.emit();
  }
}
