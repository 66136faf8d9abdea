import type { WebSocket } from 'ws';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { PROBE_INTERVAL_MS, STALL_MS } from '../../../protocol/relay/liveness.ts';
import { sendPing } from '../http/watch-socket.ts';

/**
 * Tells whether what a socket delivers is fresh. After a silence, be it the network's or this process's own,
 * it may be old, and its page may have given up. Only the answer to a new ping shows that the backlog is through.
 * A page speaks up by itself while pings wait behind a slow picture, and a browser answers them for a throttled page.
 */
export class StallWatch {
  readonly #socket: WebSocket;
  readonly #began = new Emitter();
  readonly onStall = this.#began.subscribe;
  #heardAt = performance.now();
  /** During a stall: only a ping that left since then can end it. */
  #doubtSince: number | undefined;

  constructor(socket: WebSocket, lifetime: Lifetime) {
    this.#socket = socket;
    const timer = setInterval(() => this.#probe(), PROBE_INTERVAL_MS);
    lifetime.add(() => clearInterval(timer));
    socket.on('message', () => this.#hear());
    socket.on('pong', (sentAt) => {
      this.#hear();
      if (Number(String(sentAt)) >= (this.#doubtSince ?? 0)) this.#doubtSince = undefined;
    });
  }

  get stalled(): boolean {
    return this.#doubtSince !== undefined || this.#silentMs > STALL_MS;
  }

  get #silentMs(): number {
    return performance.now() - this.#heardAt;
  }

  #probe(): void {
    if (this.#silentMs > STALL_MS) this.#doubt();
    else if (this.#silentMs > PROBE_INTERVAL_MS) sendPing(this.#socket);
  }

  #hear(): void {
    if (this.#silentMs > STALL_MS) {
      this.#doubt();
      sendPing(this.#socket);
    }
    this.#heardAt = performance.now();
  }

  #doubt(): void {
    const begins = this.#doubtSince === undefined;
    this.#doubtSince = performance.now();
    if (begins) this.#began.emit();
  }
}
