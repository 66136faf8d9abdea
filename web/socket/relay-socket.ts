import { BEARER_PROTOCOL_PREFIX, type Message, RELAY_PROTOCOL } from '../../protocol/relay/message.ts';
import { echoMessage, failedMessage } from '../../protocol/relay/session-messages.ts';
import type { Attempt } from './reconnector.ts';
import { type SocketOptions, WatchedSocket } from './watched-socket.ts';

type Handler = (bytes: Uint8Array<ArrayBuffer>) => void;

interface RelayOptions extends Omit<SocketOptions, 'protocols' | 'probe'> {
  /** In place of the browser's cookie. */
  readonly token?: string | undefined;
}

/** A socket that speaks the relay's messages. */
export class RelaySocket extends WatchedSocket {
  readonly #handlers = new Map<number, Handler[]>();

  constructor(attempt: Attempt, { token, ...options }: RelayOptions) {
    const protocols = token ? [RELAY_PROTOCOL, BEARER_PROTOCOL_PREFIX + token] : [RELAY_PROTOCOL];
    super(attempt, { ...options, protocols, probe: echoMessage.encode({ id: 0 }) });
    this.onData((data) => {
      const bytes = new Uint8Array(data as ArrayBuffer);
      for (const handle of this.#handlers.get(bytes[0]!) ?? []) handle(bytes);
    });
    this.on(failedMessage, (failure) => this.fail(failure));
  }

  on<T>(message: Message<T>, handler: (values: T) => void): void {
    this.onEncoded(message, (bytes) => handler(message.decode(bytes)));
  }

  onEncoded<T>(message: Message<T>, handler: Handler): void {
    this.#handlers.set(message.type, [...(this.#handlers.get(message.type) ?? []), handler]);
  }

  send<T>(message: Message<T>, values: T): void {
    this.sendData(message.encode(values));
  }
}
