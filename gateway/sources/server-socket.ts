import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { abandoned, serverMalformed, serverSilent } from '../../protocol/failures/sources.ts';
import { PROBE_INTERVAL_MS } from '../../protocol/relay/liveness.ts';
import { toFailure } from '../base/failures.ts';
import type { ScreenSink } from './screen-source.ts';

export const HANDSHAKE_TIMEOUT_MS = 20_000;
// Intervals are counted, not timed: while this process stands still, answers wait unread.
const MAX_SILENT_INTERVALS = 30;
/** Longer than the 5 s for which VirtualBox reads nothing after a fetch of its clipboard. */
const STALLED_AFTER_INTERVALS = 7;
/** A server that has left this much unread has stopped. */
const MAX_UNSENT_BYTES = 64 * 1024 * 1024;
const LONG_READ_MS = 100;
const GOODBYE_MS = 1000;

export interface Attempt {
  /** The server's address, for messages. */
  readonly server: string;
  readonly sink: ScreenSink;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

interface Pinger {
  ping(): void;
  /** False for as long as the server has not shown that it does. */
  readonly answersPings?: boolean;
}

/** A server whose few bytes cause much work gets half of the event loop at most, so other consoles go on. */
function restAfter(socket: Socket, busyMs: number): void {
  if (busyMs < LONG_READ_MS) return;
  socket.pause();
  setTimeout(() => socket.resume(), busyMs).unref();
}

/** A socket to a display server, whatever its protocol: always read, held to deadlines, and ended once. */
export abstract class ServerSocket<Opened> {
  /** Resolves when the handshake is over, or rejects with a `FailureError`. */
  readonly opened: Promise<Opened>;
  readonly #closed: Promise<void>;
  readonly #attempt: Attempt;
  readonly #lifetime: Lifetime;
  #socket: Socket;
  #handshake: { resolve(opened: Opened): void; reject(error: FailureError): void } | undefined;
  #timer: NodeJS.Timeout;
  #silentIntervals = 0;

  constructor(socket: Socket, attempt: Attempt) {
    this.#socket = this.#listen(socket);
    this.#attempt = attempt;
    this.#lifetime = attempt.lifetime.child();
    this.opened = new Promise((resolve, reject) => {
      this.#handshake = { resolve, reject };
    });
    this.#closed = new Promise((resolve) => socket.once('close', () => resolve()));
    this.#timer = setTimeout(() => this.fail(this.explainTimeout()), HANDSHAKE_TIMEOUT_MS);
    this.#lifetime.add(() => this.#hangUp());
  }

  /** Resolves once the server has let go, after which it takes another client. */
  close(): Promise<void> {
    this.#lifetime.end();
    return this.#closed;
  }

  protected abstract receive(chunk: Uint8Array): void;
  /** Why the server may have closed without a word. */
  protected abstract explainClose(): Failure;
  protected abstract explainTimeout(): Failure;
  /** Turns the protocol's own errors into `FailureError`s, and returns any other as it is. */
  protected abstract translate(error: unknown): unknown;
  /** The last words on a connection that was open. */
  protected sayGoodbye(): void {}

  /** Ends the handshake. While there is a `ping` that the server answers, long silence counts as a loss. */
  protected markOpen(opened: Opened, pinger?: Pinger): void {
    if (!this.#handshake || this.#lifetime.ended) return;
    clearTimeout(this.#timer);
    if (pinger) this.#timer = setInterval(() => this.#checkSilence(pinger), PROBE_INTERVAL_MS);
    this.#handshake.resolve(opened);
    this.#handshake = undefined;
  }

  protected send(bytes: Uint8Array): void {
    if (!this.#socket.writable) return;
    if (this.#socket.writableLength > MAX_UNSENT_BYTES) this.#socket.destroy();
    else this.#socket.write(bytes);
  }

  /** Goes on with a socket that wraps the present one. */
  protected upgrade(wrap: (socket: Socket) => Socket): void {
    this.#socket = this.#listen(wrap(this.#socket.removeAllListeners('data')));
  }

  /** Whatever `work` throws ends this connection, and no other. */
  protected guard(work: () => void): void {
    if (this.#lifetime.ended) return;
    try {
      work();
    } catch (thrown) {
      const error = this.translate(thrown);
      if (error instanceof FailureError) this.#end(error);
      else if (error instanceof ProtocolError) {
        this.fail(serverMalformed({ server: this.#attempt.server, reason: error.message }));
      } else this.fail(toFailure(error, this.#attempt.log));
    }
  }

  /** Goes on with `work` unless the check fails, which ends this connection. */
  protected after(check: Promise<void>, work: () => void): void {
    check.then(
      () => this.guard(work),
      (error) =>
        this.guard(() => {
          throw error;
        }),
    );
  }

  protected fail(failure: Failure): void {
    this.#end(new FailureError(failure));
  }

  #listen(socket: Socket): Socket {
    return socket
      .on('data', (chunk: Buffer) => {
        this.#endSilence();
        const start = performance.now();
        this.guard(() => this.receive(chunk));
        if (!this.#handshake) restAfter(socket, performance.now() - start);
      })
      .on('error', () => socket.destroy())
      .on('close', () => this.#lifetime.ended || this.fail(this.explainClose()));
  }

  #checkSilence(pinger: Pinger): void {
    if (pinger.answersPings === false) return;
    this.#silentIntervals++;
    if (this.#silentIntervals > MAX_SILENT_INTERVALS) {
      this.fail(serverSilent({ server: this.#attempt.server }));
    } else if (this.#silentIntervals > 1) pinger.ping();
    if (this.#silentIntervals === STALLED_AFTER_INTERVALS + 1) this.#attempt.sink.stalled?.(true);
  }

  #endSilence(): void {
    if (this.#silentIntervals > STALLED_AFTER_INTERVALS) this.#attempt.sink.stalled?.(false);
    this.#silentIntervals = 0;
  }

  #end(error: FailureError): void {
    if (this.#lifetime.ended) return;
    this.#handshake?.reject(error);
    this.#lifetime.end();
    // Later, since the error may have come up in the middle of someone's look at the picture.
    if (!this.#handshake)
      setImmediate(() => this.#attempt.lifetime.ended || this.#attempt.sink.lost(error.failure));
  }

  /** What was written, such as the release of held keys, still goes out. */
  #hangUp(): void {
    const socket = this.#socket;
    clearTimeout(this.#timer);
    this.#endSilence();
    if (this.#handshake) {
      this.#handshake.reject(abandoned.error());
      socket.destroy();
    } else this.sayGoodbye();
    if (socket.destroyed) return;
    const deadline = setTimeout(() => socket.destroy(), GOODBYE_MS);
    socket.end().once('close', () => clearTimeout(deadline));
  }
}
