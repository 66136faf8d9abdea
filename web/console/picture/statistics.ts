import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import type { ConsoleHost } from '../host.ts';

export interface PictureStatistics {
  readonly framesPerSecond: number;
  readonly bytesPerSecond: number;
  /** To the gateway and back, behind whatever else is on the socket. */
  readonly roundTripMs: number | undefined;
  /** False while some pixels are lossy. */
  readonly exact: boolean;
}

const INTERVAL_MS = 1000;

/** Counts what arrives, and measures the round trip while somebody wants to know. */
export class Meter {
  frames = 0;
  bytes = 0;
  exact = true;
  readonly #host: ConsoleHost;
  #roundTripMs: number | undefined;

  constructor(host: ConsoleHost) {
    this.#host = host;
    host.onSession((session) => {
      // An echo's id is the time at which it left; the socket's own have none.
      session.on(echoMessage, ({ id }) => {
        if (id !== 0) this.#roundTripMs = (Math.round(performance.now()) - id) >>> 0;
      });
      session.lifetime.add(() => {
        this.#roundTripMs = undefined;
      });
    });
  }

  watch(listener: (statistics: PictureStatistics) => void): () => void {
    const begin = () => {
      this.#host.session?.send(echoMessage, { id: Math.round(performance.now()) });
      return { frames: this.frames, bytes: this.bytes, at: performance.now() };
    };
    let start = begin();
    const timer = setInterval(() => {
      const seconds = (performance.now() - start.at) / 1000;
      listener({
        framesPerSecond: (this.frames - start.frames) / seconds,
        bytesPerSecond: (this.bytes - start.bytes) / seconds,
        roundTripMs: this.#roundTripMs,
        exact: this.exact,
      });
      start = begin();
    }, INTERVAL_MS);
    return () => clearInterval(timer);
  }
}
