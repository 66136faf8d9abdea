import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { shuttingDown } from '../../../protocol/failures/request.ts';
import { dismiss } from './dismiss.ts';
import type { HttpServer } from './server.ts';

const DRAIN_TIMEOUT_MS = 2000;
/** For a request to arrive on a connection that has just been accepted. */
const ARRIVAL_MS = 200;

/** Takes leave of everyone who is connected. */
export class Departure {
  readonly #http: HttpServer;
  readonly #answers = new Set<NodeJS.EventEmitter>();
  readonly #connections = new Set<Socket>();
  #phase: 'serving' | 'draining' | 'closed' | 'leaving' = 'serving';

  constructor(http: HttpServer) {
    this.#http = http;
    http.server.on('connection', (socket: Socket) => {
      this.#connections.add(socket.once('close', () => this.#connections.delete(socket)));
    });
    http.addHook('onRequest', async ({ ws }, { raw }) => {
      if (this.#phase === 'leaving') throw shuttingDown.error();
      if (!ws) this.#answers.add(raw.once('close', () => this.#answers.delete(raw)));
    });
  }

  get begun(): boolean {
    return this.#phase !== 'serving';
  }

  get accepting(): boolean {
    return this.#phase === 'serving' || this.#phase === 'draining';
  }

  /**
   * Serves on while a load balancer notices, and then stops listening: a balancer takes any request
   * elsewhere after a refused connection, but not every one after a 503.
   */
  async drain(seconds: number): Promise<void> {
    this.#phase = 'draining';
    await sleep(seconds * 1000);
    this.#phase = 'closed';
    this.#http.server.close();
    await sleep(ARRIVAL_MS);
  }

  /** Refuses new requests, and gives those under way a moment to be answered. */
  async finishRequests(): Promise<void> {
    this.#phase = 'leaving';
    await allClosed(this.#answers);
  }

  /** Says why at once. Resolves when no connection is left, not even one that is still in its TLS handshake. */
  async closeSockets(): Promise<void> {
    const { clients } = this.#http.websocketServer;
    for (const socket of clients) dismiss(socket, 'going away', shuttingDown());
    await allClosed(clients);
    this.#http.server.on('connection', (socket: Socket) => socket.destroy());
    for (const socket of this.#connections) socket.destroy();
  }
}

const allClosed = (open: Iterable<NodeJS.EventEmitter>) =>
  Promise.allSettled(
    [...open].map((each) => once(each, 'close', { signal: AbortSignal.timeout(DRAIN_TIMEOUT_MS) })),
  );
