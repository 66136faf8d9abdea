import type { Socket } from 'node:net';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { handshakeTimedOut, tlsFailed } from '../../../protocol/failures/sources.ts';
import { RdpClient } from '../../../protocol/rdp/client.ts';
import { Ending } from '../../../protocol/rdp/ending.ts';
import type { RdpOptions } from '../../../protocol/rdp/options.ts';
import type { Session } from '../../../protocol/rdp/session/session.ts';
import { type Attempt, HANDSHAKE_TIMEOUT_MS, ServerSocket } from '../server-socket.ts';
import { type Circumstances, explainEnding, explainSilentClose } from './failures.ts';

/** Certificates are pinned, so no authority is loaded. */
let secureContext: SecureContext | undefined;

/** The server has no TLS; a new connection may ask for less. */
export class TlsUnavailable extends FailureError {}

interface RdpAttempt extends Attempt {
  readonly options: RdpOptions;
  /** Rejects with a `FailureError` to stop before credentials are sent. */
  checkCertificate(sha256: string): Promise<void>;
  readonly confirm?: (() => Promise<void>) | undefined;
}

/** Runs an `RdpClient` on a socket. It is open from the first activation. */
export class RdpSocket extends ServerSocket<Session> {
  #circumstances: Circumstances;
  readonly #client: RdpClient;
  #session: Session | undefined;
  #hasDrawn = false;

  constructor(socket: Socket, attempt: RdpAttempt) {
    super(socket, attempt);
    const { server, options, sink, confirm, checkCertificate } = attempt;
    // Another machine's certificate must be neither pinned nor taken for a change.
    let certificate: string | undefined;
    const checkLater = async (sha256: string) => {
      certificate = sha256;
    };
    const checkNow = () => (certificate ? checkCertificate(certificate) : undefined);
    this.#circumstances = {
      server,
      monitor: options.monitor,
      withCredentials: options.credentials !== undefined,
      maybeVirtualBox: true,
    };
    this.#client = new RdpClient(options, {
      ...sink,
      send: (bytes) => this.send(bytes),
      startTls: () => this.upgrade((plain) => this.#startTls(plain, confirm ? checkLater : checkCertificate)),
      confirmServer: confirm && (() => this.after(confirm().then(checkNow), () => this.#client.confirmed())),
      activated: (session) => {
        this.#session = session;
        this.#circumstances = { ...this.#circumstances, maybeVirtualBox: session.isVirtualBox };
        this.markOpen(session, session.isVirtualBox ? session : undefined);
      },
      resized: (framebuffer, catchUp) => sink.resized(framebuffer, () => this.guard(catchUp)),
      damaged: (rect) => {
        this.#hasDrawn = true;
        sink.damaged(rect);
      },
    });
  }

  protected receive(chunk: Uint8Array): void {
    this.#client.receive(chunk);
  }

  protected explainClose(): Failure {
    const session = this.#session;
    const { ending, stage } = this.#client;
    if (ending) return explainEnding(ending, stage, this.#circumstances);
    // Some servers check the password only after activation. Taking that for a loss would retry it.
    const refusedLate = session && !session.isVirtualBox && !this.#hasDrawn;
    return explainSilentClose(refusedLate ? 'logging-on' : stage, this.#circumstances);
  }

  protected explainTimeout(): Failure {
    return handshakeTimedOut({ server: this.#circumstances.server, seconds: HANDSHAKE_TIMEOUT_MS / 1000 });
  }

  protected translate(error: unknown): unknown {
    if (!(error instanceof Ending)) return error;
    const failure = explainEnding(error, this.#client.stage, this.#circumstances);
    return error.reason === 'tls-unavailable' ? new TlsUnavailable(failure) : new FailureError(failure);
  }

  protected override sayGoodbye(): void {
    this.#session?.disconnect();
  }

  #startTls(plain: Socket, checkCertificate: RdpAttempt['checkCertificate']): Socket {
    secureContext ??= createSecureContext({ ca: [] });
    const socket = connect({ socket: plain, secureContext, rejectUnauthorized: false });
    const handshakeFailed = ({ code }: NodeJS.ErrnoException) => {
      if (code?.startsWith('ERR_SSL'))
        this.fail(tlsFailed({ server: this.#circumstances.server, reason: code }));
    };
    return socket.once('error', handshakeFailed).once('secureConnect', () => {
      socket.off('error', handshakeFailed);
      this.guard(() => {
        const certificate = socket.getPeerX509Certificate();
        if (!certificate)
          throw tlsFailed.error({ server: this.#circumstances.server, reason: 'no certificate' });
        this.after(checkCertificate(certificate.fingerprint256), () => this.#client.secured(certificate.raw));
      });
    });
  }
}
