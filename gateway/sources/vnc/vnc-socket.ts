import { createCipheriv } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Failure, FailureError } from '../../../protocol/relay/failure.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { RfbRefusal } from '../../../protocol/rfb/handshake.ts';
import { type Attempt, connectionLost, ServerSocket } from '../server-socket.ts';

/** Node's OpenSSL has no single DES, but triple DES with one key three times is the same. */
export const des = (key: Uint8Array, blocks: Uint8Array): Uint8Array =>
  createCipheriv('des-ede3', Buffer.concat([key, key, key]), null).update(blocks);

/** Runs an `RfbClient` on a socket. */
export class VncSocket extends ServerSocket<RfbClient> {
  readonly #server: string;
  readonly #client: RfbClient;

  constructor(socket: Socket, attempt: Attempt, password: string) {
    super(socket, attempt);
    this.#server = attempt.server;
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
    return connectionLost(this.#server);
  }

  protected translate(error: unknown): unknown {
    return error instanceof RfbRefusal ? new FailureError(explain(error, this.#server)) : error;
  }
}

function explain({ reason, message }: RfbRefusal, server: string): Failure {
  switch (reason) {
    case 'not-vnc':
      return {
        code: 'not-rdp',
        message: `What answers at ${server} is not a VNC server.`,
        nextStep: 'Check the port. Display :1 is port 5901.',
      };
    case 'turned-away':
      return {
        code: 'not-allowed',
        message: `The VNC server turned the connection away: ${message || 'it gave no reason'}.`,
        nextStep: 'Wait a moment and connect again. Servers do this after several wrong passwords.',
      };
    case 'security-unsupported':
      return {
        code: 'security-mismatch',
        message: `The VNC server at ${server} wants a kind of security that the gateway does not have.`,
        nextStep: 'Let it accept VNC password authentication, on loopback or through a tunnel.',
      };
    case 'password-refused':
      return {
        code: 'logon-refused',
        passwordOnly: true,
        message: 'The VNC server wants its password, or has refused the one given.',
        nextStep:
          'Enter the password; it needs no user name. A VM that has none may refuse everyone: give it one with --vrde-property VNCPassword=TEXT.',
      };
  }
}
