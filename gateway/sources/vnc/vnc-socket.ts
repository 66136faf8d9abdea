import { createCipheriv } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import {
  connectionLost,
  notVnc,
  vncPasswordRefused,
  vncPasswordWanted,
  vncSecurityUnsupported,
  vncTurnedAway,
} from '../../../protocol/failures/sources.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { RfbRefusal } from '../../../protocol/rfb/handshake.ts';
import { type Attempt, ServerSocket } from '../server-socket.ts';

/** Node's OpenSSL has no single DES, but triple DES with one key three times is the same. */
export const des = (key: Uint8Array, blocks: Uint8Array): Uint8Array =>
  createCipheriv('des-ede3', Buffer.concat([key, key, key]), null).update(blocks);

/** Runs an `RfbClient` on a socket. */
export class VncSocket extends ServerSocket<RfbClient> {
  readonly #server: string;
  readonly #withPassword: boolean;
  readonly #client: RfbClient;

  constructor(socket: Socket, attempt: Attempt, password: string) {
    super(socket, attempt);
    this.#server = attempt.server;
    this.#withPassword = password !== '';
    this.#client = new RfbClient(
      { password, des },
      {
        ...attempt.sink,
        send: (bytes) => this.send(bytes),
        opened: () => this.markOpen(this.#client, () => this.#client.ping()),
      },
    );
  }

  protected receive(chunk: Uint8Array): void {
    this.#client.receive(chunk);
  }

  protected explainClose(): Failure {
    return connectionLost({ server: this.#server });
  }

  protected translate(error: unknown): unknown {
    return error instanceof RfbRefusal
      ? new FailureError(explain(error, this.#server, this.#withPassword))
      : error;
  }
}

function explain({ reason, message }: RfbRefusal, server: string, withPassword: boolean): Failure {
  switch (reason) {
    case 'not-vnc':
      return notVnc({ server });
    case 'turned-away':
      return vncTurnedAway({ reason: message || 'it gave no reason' });
    case 'security-unsupported':
      return vncSecurityUnsupported({ server });
    case 'password-refused':
      return { ...(withPassword ? vncPasswordRefused() : vncPasswordWanted()), passwordOnly: true };
  }
}
