import type { Duplex } from 'node:stream';
import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Failure, isFailure } from '../../../protocol/failures/failure.ts';
import { portClosed } from '../../../protocol/failures/serial.ts';
import { toFailure } from '../../base/failures.ts';
import { pause } from '../../base/scheduling.ts';
import { DIAL_FAILURES } from './dial.ts';

const RETRY_DELAYS_MS = [100, 250, 500, 1000, 2000];
/** For a problem that only a change of the machine cures, should that change go unreported. */
const RECHECK_MS = 30_000;

export interface PortConnectionOptions {
  /** Connects to the port where it is now, until the lifetime ends, or rejects with why it cannot. */
  open(lifetime: Lifetime): Promise<Duplex>;
  received(bytes: Uint8Array): void;
  /** Without a problem, it is connected. */
  changed(problem: Failure | undefined): void;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** The connection to a serial port, made again whenever it is lost. */
export class PortConnection {
  readonly #options: PortConnectionOptions;
  #socket: Duplex | undefined;
  #wake = () => {};

  constructor(options: PortConnectionOptions) {
    this.#options = options;
    void this.#stayConnected();
  }

  /** Cuts the wait for the next attempt short. */
  retry(): void {
    this.#wake();
  }

  /** Input for a port that is away is dropped: it would reach the next boot. */
  write(bytes: Uint8Array, done: () => void): void {
    if (this.#socket) this.#socket.write(bytes, done);
    else done();
  }

  get unwritten(): number {
    return this.#socket?.writableLength ?? 0;
  }

  hold(held: boolean): void {
    if (held) this.#socket?.pause();
    else this.#socket?.resume();
  }

  async #stayConnected(): Promise<void> {
    const { open, changed, lifetime, log } = this.#options;
    const longest = RETRY_DELAYS_MS.at(-1)!;
    for (let failures = 0; !lifetime.ended; failures++) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      const attempt = lifetime.child();
      let lasting = false;
      try {
        const socket = await open(attempt);
        const began = performance.now();
        await this.#carry(socket, attempt);
        if (performance.now() - began > longest) failures = 0;
        changed(portClosed());
      } catch (error) {
        lasting = !isFailure(error, ...DIAL_FAILURES);
        if (lasting) failures = 0;
        changed(toFailure(error, log));
      }
      attempt.end();
      await pause(lasting ? RECHECK_MS : (RETRY_DELAYS_MS[failures] ?? longest), lifetime, woken);
    }
  }

  /** Resolves when the connection has ended. */
  async #carry(socket: Duplex, attempt: Lifetime): Promise<void> {
    const { received, changed, log } = this.#options;
    if (attempt.ended) return;
    this.#socket = socket;
    log.info('serial port connected');
    changed(undefined);
    socket.on('data', received);
    await new Promise<void>((resolve) => attempt.add(resolve));
    this.#socket = undefined;
  }
}
