import type { Socket } from 'node:net';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import type { Logger } from 'pino';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { RdpClient } from '../../../protocol/rdp/client.ts';
import { Ending } from '../../../protocol/rdp/ending.ts';
import type { RdpOptions } from '../../../protocol/rdp/options.ts';
import type { Session } from '../../../protocol/rdp/session/session.ts';
import { type Failure, FailureError } from '../../../protocol/relay/failure.ts';
import { toFailure } from '../../consoles/failures.ts';
import { ABANDONED } from '../dial.ts';
import type { ScreenSink } from '../screen-source.ts';
import {
  type Circumstances,
  explainDisconnection,
  explainEnding,
  explainSilentClose,
  handshakeTimedOut,
  malformed,
  stoppedAnswering,
  tlsFailed,
} from './failures.ts';

export const HANDSHAKE_TIMEOUT_MS = 20_000;
/** VirtualBox is asked for a sign of life after one silent interval, and given up after three. */
export const SILENCE_INTERVAL_MS = 10_000;
const MAX_SILENT_INTERVALS = 3;
/** A server that has left this much unread has stopped. */
const MAX_UNSENT_BYTES = 64 * 1024 * 1024;
const GOODBYE_MS = 1000;

/** Certificates are pinned, so no authority is loaded. */
let secureContext: SecureContext | undefined;

/** The server has no TLS; a new connection may ask for less. */
export class TlsUnavailable extends FailureError {}

export interface Attempt {
  /** The server's address, for messages. */
  readonly server: string;
  readonly options: RdpOptions;
  readonly sink: ScreenSink;
  readonly lifetime: Lifetime;
  readonly log: Logger;
  /** Throws a `FailureError` to stop before credentials are sent. */
  checkCertificate(sha256: string): void;
}

/** Runs an `RdpClient` on a socket, which it never stops reading. */
export class RdpSocket {
  /** Resolves at the first activation, or rejects with a `FailureError`. */
  readonly opened: Promise<Session>;
  readonly #closed: Promise<void>;
  readonly #attempt: Attempt;
  readonly #circumstances: Circumstances;
  readonly #lifetime: Lifetime;
  readonly #client: RdpClient;
  #socket: Socket;
  #session: Session | undefined;
  #settle!: { resolve(session: Session): void; reject(error: FailureError): void };
  #timer: NodeJS.Timeout;
  #silentIntervals = 0;
  #hasDrawn = false;

  constructor(socket: Socket, attempt: Attempt) {
    const { server, options, sink } = attempt;
    this.#socket = socket;
    this.#attempt = attempt;
    this.#circumstances = { server, monitor: options.monitor };
    this.#lifetime = attempt.lifetime.child();
    this.opened = new Promise((resolve, reject) => {
      this.#settle = { resolve, reject };
    });
    this.#closed = new Promise((resolve) => socket.once('close', () => resolve()));
    this.#timer = setTimeout(
      () => this.#fail(handshakeTimedOut(this.#circumstances, HANDSHAKE_TIMEOUT_MS / 1000)),
      HANDSHAKE_TIMEOUT_MS,
    );

    this.#listen();
    this.#client = new RdpClient(options, {
      send: (bytes) => this.#send(bytes),
      startTls: () => this.#startTls(),
      activated: (session) => this.#activated(session),
      resized: (framebuffer, catchUp) => sink.resized(framebuffer, () => this.#guard(catchUp)),
      frameEnded: () => sink.frameEnded?.(),
      damaged: (rect) => {
        this.#hasDrawn = true;
        sink.damaged(rect);
      },
      pointerChanged: (shape) => sink.pointerChanged(shape),
    });
    this.#lifetime.add(() => this.#hangUp());
  }

  /** Resolves once the server has let go, after which it takes another client. */
  close(): Promise<void> {
    this.#lifetime.end();
    return this.#closed;
  }

  #listen(): void {
    this.#socket
      .on('data', (chunk: Buffer) => {
        this.#silentIntervals = 0;
        this.#guard(() => this.#client.receive(chunk));
      })
      .on('error', () => this.#socket.destroy())
      .on('close', () => this.#fail(this.#explainClose()));
  }

  #explainClose(): Failure {
    const session = this.#session;
    if (session?.errorInfo) return explainDisconnection(session.errorInfo);
    // Some servers check the password only after activation. Taking that for a loss would retry it.
    const refusedLate = session && !session.isVirtualBox && !this.#hasDrawn;
    return explainSilentClose(refusedLate ? 'logging-on' : this.#client.stage, this.#circumstances);
  }

  #send(bytes: Uint8Array): void {
    if (!this.#socket.writable) return;
    if (this.#socket.writableLength > MAX_UNSENT_BYTES) this.#socket.destroy();
    else this.#socket.write(bytes);
  }

  #startTls(): void {
    secureContext ??= createSecureContext({ ca: [] });
    const socket = connect({
      socket: this.#socket.removeAllListeners('data'),
      secureContext,
      rejectUnauthorized: false,
    });
    const handshakeFailed = ({ code }: NodeJS.ErrnoException) => {
      if (code?.startsWith('ERR_SSL')) this.#fail(tlsFailed(this.#circumstances, code));
    };
    socket.once('error', handshakeFailed).once('secureConnect', () => {
      socket.off('error', handshakeFailed);
      this.#guard(() => {
        const certificate = socket.getPeerX509Certificate();
        if (!certificate) throw new FailureError(tlsFailed(this.#circumstances, 'no certificate'));
        this.#attempt.checkCertificate(certificate.fingerprint256);
        this.#client.secured(certificate.raw);
      });
    });
    this.#socket = socket;
    this.#listen();
  }

  #activated(session: Session): void {
    if (this.#session) return;
    this.#session = session;
    clearTimeout(this.#timer);
    if (session.isVirtualBox)
      this.#timer = setInterval(() => this.#checkSilence(session), SILENCE_INTERVAL_MS);
    this.#settle.resolve(session);
  }

  #checkSilence(session: Session): void {
    this.#silentIntervals++;
    if (this.#silentIntervals > MAX_SILENT_INTERVALS) this.#fail(stoppedAnswering(this.#circumstances));
    else if (this.#silentIntervals > 1) session.ping();
  }

  #guard(work: () => void): void {
    if (this.#lifetime.ended) return;
    try {
      work();
    } catch (error) {
      if (error instanceof Ending) {
        const failure = explainEnding(error, this.#client.stage, this.#circumstances);
        this.#fail(failure, error.reason === 'tls-unavailable' ? TlsUnavailable : FailureError);
      } else if (error instanceof ProtocolError) this.#fail(malformed(this.#circumstances, error.message));
      else this.#fail(toFailure(error, this.#attempt.log));
    }
  }

  #fail(failure: Failure, Kind = FailureError): void {
    if (this.#lifetime.ended) return;
    this.#settle.reject(new Kind(failure));
    this.#lifetime.end();
    if (this.#session) this.#attempt.sink.lost(failure);
  }

  /** What was written, such as the release of held keys, still goes out. */
  #hangUp(): void {
    clearTimeout(this.#timer);
    this.#settle.reject(new FailureError(ABANDONED));
    this.#session?.disconnect();
    const socket = this.#socket;
    if (!this.#session) socket.destroy();
    if (socket.destroyed) return;
    const deadline = setTimeout(() => socket.destroy(), GOODBYE_MS);
    socket.end().once('close', () => clearTimeout(deadline));
  }
}
