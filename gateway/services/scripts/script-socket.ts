import type { WebSocket } from 'ws';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/scripts.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import { echoMessage, failedMessage } from '../../../protocol/relay/session-messages.ts';
import { watchSocket } from '../../core/http/watch-socket.ts';

/** A script's end of the relay. It waits for one thing at a time, and ends with its lifetime. */
export class ScriptSocket {
  readonly lifetime: Lifetime;
  /** Why it has ended, unless the script ended it. */
  loss: Failure | undefined;
  readonly #socket: WebSocket;
  readonly #handlers = new Map<number, (bytes: Uint8Array) => void>();
  #wake = () => {};
  #echoes = 0;

  constructor(socket: WebSocket, lifetime: Lifetime) {
    this.#socket = socket;
    this.lifetime = lifetime;
    lifetime.add(() => {
      if (socket.readyState === socket.CONNECTING) socket.terminate();
      this.#wake();
    });
    socket.on('unexpected-response', (_, { statusCode = 0 }) =>
      this.#lose(failures.socketRefused({ status: statusCode })),
    );
    socket.on('error', ({ message }) => this.#lose(failures.gatewayLost({ error: message })));
    socket.on('close', (code) => this.#lose(failures.gatewayLost({ error: `closed with code ${code}` })));
    socket.on('open', () => {
      watchSocket(socket, lifetime);
      this.#wake();
    });
    socket.on('message', (bytes: Buffer) => {
      try {
        this.#handlers.get(bytes[0]!)?.(bytes);
      } catch (error) {
        this.#lose(failures.gatewayUnreadable({ reason: (error as Error).message }));
      }
      this.#wake();
    });
    this.on(failedMessage, (failure) => this.#lose(failure));
    this.on(echoMessage, () => this.#echoes++);
  }

  get open(): boolean {
    return this.#socket.readyState === this.#socket.OPEN;
  }

  on<T>(message: Message<T>, handler: (values: T) => void): void {
    this.#handlers.set(message.type, (bytes) => handler(message.decode(bytes)));
  }

  send<T>(message: Message<T>, values: T): void {
    if (this.open) this.#socket.send(message.encode(values));
  }

  /** Looks again after each message. Rejects if the socket ends first. */
  async until(holds: () => unknown): Promise<void> {
    while (!this.lifetime.ended) {
      if (holds()) return;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    throw this.loss ? new FailureError(this.loss) : new Error('The connection is closed.');
  }

  /** Resolves once all that the gateway has said so far is here. It also ends a stall, in which input is dropped. */
  catchUp(): Promise<void> {
    const id = this.#echoes + 1;
    this.send(echoMessage, { id });
    return this.until(() => this.#echoes >= id);
  }

  #lose(failure: Failure): void {
    if (this.lifetime.ended) return;
    this.loss = failure;
    this.lifetime.end();
  }
}
