import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Problem } from '../../../protocol/virtualbox/api.ts';
import { toFailure } from '../../base/failures.ts';
import { pause } from '../../base/scheduling.ts';
import { formatAddress } from '../../config/address.ts';
import type { SerialAddress } from '../../config/settings.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { DIAL_TIMEOUT_MS, SOCKET_OPTIONS } from '../../sources/dial.ts';

const RETRY_DELAYS_MS = [100, 250, 500, 1000, 2000];
/** For a problem that only a change of the machine cures, should that change go unreported. */
const RECHECK_MS = 30_000;

const CLOSED = { message: 'The serial port has closed.', nextStep: 'It connects again by itself.' };

export type PortAddress = SerialAddress | { open(): Duplex };

export interface WireOptions {
  /** Where the port is now, or why it is nowhere. Asked at each attempt. */
  locate(): Promise<PortAddress | Problem>;
  received(bytes: Uint8Array): void;
  /** Without a problem, it is connected. */
  changed(problem: Problem | undefined): void;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** The connection to a serial port, made again whenever it is lost. */
export class Wire {
  readonly #options: WireOptions;
  #socket: Duplex | undefined;
  #wake = () => {};

  constructor(options: WireOptions) {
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
    const { locate, changed, lifetime, log } = this.#options;
    const longest = RETRY_DELAYS_MS.at(-1)!;
    for (let failures = 0; !lifetime.ended; failures++) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      const place = await locate().catch((error) => {
        return error instanceof HttpError
          ? { message: error.message, nextStep: error.nextStep }
          : toFailure(error, log);
      });
      const began = performance.now();
      changed('message' in place ? place : await this.#carry(place));
      if ('message' in place || performance.now() - began > longest) failures = 0;
      await pause('message' in place ? RECHECK_MS : (RETRY_DELAYS_MS[failures] ?? longest), lifetime, woken);
    }
  }

  /** Resolves to why the connection ended, or never began. */
  #carry(address: PortAddress): Promise<Problem> {
    const { received, changed, lifetime, log } = this.#options;
    const attempt = lifetime.child();
    const socket: Duplex = 'open' in address ? address.open() : connect({ ...address, ...SOCKET_OPTIONS });
    let problem = explain('ETIMEDOUT', address);
    const deadline = setTimeout(() => attempt.end(), DIAL_TIMEOUT_MS);

    socket.on('connect', () => {
      clearTimeout(deadline);
      this.#socket = socket;
      problem = CLOSED;
      log.info('serial port connected');
      changed(undefined);
    });
    socket.on('data', received);
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      if (this.#socket !== socket) problem = explain(code, address);
    });
    // Unwritten input must not keep a port that has ended its side.
    socket.on('end', () => attempt.end()).on('close', () => attempt.end());
    return new Promise((resolve) =>
      attempt.add(() => {
        clearTimeout(deadline);
        this.#socket = undefined;
        socket.destroy();
        resolve(problem);
      }),
    );
  }
}

function explain(code: string | undefined, address: PortAddress): Problem {
  if ('open' in address) return CLOSED;
  const name = 'path' in address ? address.path : formatAddress(address);
  if (code === 'ECONNREFUSED' || code === 'ENOENT') {
    return {
      message: `Nothing is listening at ${name}.`,
      nextStep: 'Check that the machine runs, with its serial port there. The gateway keeps trying.',
    };
  }
  return {
    message: `The gateway cannot open ${name} (${code}).`,
    nextStep:
      'path' in address
        ? "Check that the gateway's user may open it, and that no other program has."
        : 'Check the address, and any firewall on the way.',
  };
}
