import type { WebSocket } from 'ws';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { transferCancelled, transferCut, transferIdle } from '../../../protocol/failures/files.ts';
import {
  cancelMessage,
  MAX_UPLOAD_ENTRIES,
  openMessage,
  progressMessage,
  type TransferProgress,
} from '../../../protocol/files/messages.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import { floodGuard } from '../../core/http/flood.ts';
import { watchSocket } from '../../core/http/watch-socket.ts';

/** For a piece, or for a person to answer a question. */
const PATIENCE_MINUTES = 5;
/** Twice what an upload is asked for ahead. */
const MAX_UNREAD_BYTES = 8 * 1024 * 1024;

/** The socket of one upload or download, read a message at a time. */
export class Transfer {
  /** Ends with the socket. */
  readonly lifetime = new Lifetime();
  readonly #stop = new AbortController();
  /** Aborts with the failure that the transfer should end with. */
  readonly signal = this.#stop.signal;
  readonly #socket: WebSocket;
  readonly #unread: Buffer[] = [];
  #unreadBytes = 0;
  #arrived = () => {};
  #reported = '';

  constructor(socket: WebSocket) {
    this.#socket = socket;
    watchSocket(socket, this.lifetime);
    this.lifetime.add(() => this.stop(transferCut.error()));
    const replied = floodGuard(socket);
    socket.on('message', (bytes: Buffer) => {
      if (bytes[0] === cancelMessage.type) return this.stop(transferCancelled.error());
      if (bytes[0] !== echoMessage.type) return this.#keep(bytes);
      this.send(echoMessage, { id: 0 });
      replied();
    });
    this.send(openMessage, {});
  }

  stop(reason: unknown): void {
    this.#stop.abort(reason);
  }

  send<T>(message: Message<T>, values: T): void {
    this.#socket.send(message.encode(values));
  }

  progress(step: TransferProgress['step'], exact: number): void {
    const percent = Math.floor(exact);
    if (this.#reported !== step + percent) this.send(progressMessage, { step, percent });
    this.#reported = step + percent;
  }

  /** The next message, which has to be of this kind. */
  async next<T>(message: Message<T>): Promise<T> {
    if (this.#unread.length === 0) {
      await this.waitFor(
        new Promise<void>((resolve) => {
          this.#arrived = resolve;
        }),
      );
    }
    this.signal.throwIfAborted();
    const bytes = this.#unread.shift()!;
    this.#unreadBytes -= bytes.length;
    if (bytes[0] !== message.type) throw new ProtocolError('transfer', `"${message.name}" was due`);
    return message.decode(bytes);
  }

  /** For something that the peer has to do. Rejects if the transfer stops first. */
  waitFor<T>(deed: Promise<T>): Promise<T> {
    const { signal } = this;
    const giveUp = () => this.stop(transferIdle.error({ minutes: PATIENCE_MINUTES }));
    const timer = setTimeout(giveUp, PATIENCE_MINUTES * 60_000);
    let stopped = () => {};
    return new Promise<T>((resolve, reject) => {
      signal.throwIfAborted();
      stopped = () => reject(signal.reason);
      signal.addEventListener('abort', stopped);
      deed.then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener('abort', stopped);
    });
  }

  #keep(bytes: Buffer): void {
    if (this.signal.aborted) return;
    this.#unread.push(bytes);
    this.#unreadBytes += bytes.length;
    if (this.#unreadBytes > MAX_UNREAD_BYTES || this.#unread.length > 2 * MAX_UPLOAD_ENTRIES) {
      this.stop(new ProtocolError('transfer', 'more was sent than was asked for'));
    }
    this.#arrived();
  }
}
