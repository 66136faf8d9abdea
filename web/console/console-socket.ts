import { Emitter } from '../../protocol/events/emitter.ts';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/relay/failure.ts';
import {
  BEARER_PROTOCOL_PREFIX,
  type Message,
  type Payload,
  RELAY_PROTOCOL,
} from '../../protocol/relay/message.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import {
  echoMessage,
  failedMessage,
  openedMessage,
  openMessage,
} from '../../protocol/relay/session-messages.ts';
import { followsControl } from '../../protocol/sharing/control.ts';
import { controlMessage } from '../../protocol/sharing/messages.ts';
import type { Session } from './host.ts';

const ECHO_INTERVAL_MS = 5000;
const MAX_SILENT_INTERVALS = 4;

const LOST: Failure = {
  code: 'gateway-unreachable',
  message: 'The gateway cannot be reached.',
  nextStep: 'Check your network, and that vrdp-web is still running.',
};

type Handler = (bytes: Uint8Array<ArrayBuffer>) => void;

export interface Destination {
  readonly machineUrl: URL;
  /** In place of the browser's cookie. */
  readonly token: string | undefined;
}

interface LinkListener {
  opened(): void;
  /** The link has ended by itself. */
  failed(failure: Failure): void;
}

/** One WebSocket to a machine's console. */
export class Link implements Session {
  readonly lifetime = new Lifetime();
  readonly signal: AbortSignal;
  opened: Payload<typeof openedMessage> | undefined;
  lost = false;
  inControl = true;
  readonly #socket: WebSocket;
  readonly #listener: LinkListener;
  readonly #handlers = new Map<number, Handler[]>();
  readonly #controlChanged = new Emitter<boolean>();
  readonly onControlChange = this.#controlChanged.subscribe;
  #silentIntervals = 0;

  constructor(destination: Destination, request: Payload<typeof openMessage>, listener: LinkListener) {
    const { machineUrl, token } = destination;
    const protocols = token ? [RELAY_PROTOCOL, BEARER_PROTOCOL_PREFIX + token] : RELAY_PROTOCOL;
    const open = openMessage.encode(request);
    const abort = new AbortController();
    const options = { signal: abort.signal };
    const socket = new WebSocket(`${machineUrl.href.replace(/^http/, 'ws')}/console`, protocols);
    const watchdog = setInterval(() => this.#checkSilence(), ECHO_INTERVAL_MS);
    this.signal = abort.signal;
    this.#socket = socket;
    this.#listener = listener;
    this.lifetime.add(() => {
      clearInterval(watchdog);
      abort.abort();
      socket.close();
    });

    socket.binaryType = 'arraybuffer';
    socket.addEventListener('open', () => socket.send(open), options);
    socket.addEventListener('message', ({ data }) => this.#receive(new Uint8Array(data)), options);
    socket.addEventListener(
      'close',
      async () => this.fail(this.opened ? LOST : await askWhyRefused(destination, this.signal)),
      options,
    );
    this.on(failedMessage, (failure) => this.fail(failure));
    this.on(controlMessage, ({ yours }) => {
      this.inControl = yours;
      this.#controlChanged.emit(yours);
    });
    this.on(openedMessage, (opened) => {
      this.opened = opened;
      listener.opened();
    });
  }

  get backlog(): number {
    return this.#socket.bufferedAmount;
  }

  can(permission: Permission): boolean {
    if (!this.inControl && followsControl(permission)) return false;
    return this.opened?.permissions.includes(permission) ?? false;
  }

  on<T>(message: Message<T>, handler: (values: T) => void): void {
    this.onEncoded(message, (bytes) => handler(message.decode(bytes)));
  }

  onEncoded<T>(message: Message<T>, handler: Handler): void {
    this.#handlers.set(message.type, [...(this.#handlers.get(message.type) ?? []), handler]);
  }

  send<T>(message: Message<T>, values: T): void {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(message.encode(values));
  }

  fail(failure: Failure): void {
    if (this.lifetime.ended) return;
    this.lost = true;
    this.lifetime.end();
    this.#listener.failed(failure);
  }

  #receive(bytes: Uint8Array<ArrayBuffer>): void {
    this.#silentIntervals = 0;
    try {
      for (const handle of this.#handlers.get(bytes[0]!) ?? []) handle(bytes);
    } catch (error) {
      this.fail(unreadable(error));
    }
  }

  /** A browser may take minutes to notice a dead link by itself. */
  #checkSilence(): void {
    if (++this.#silentIntervals > MAX_SILENT_INTERVALS) this.fail(LOST);
    else this.send(echoMessage, { id: 0 });
  }
}

export const unreadable = (error: unknown): Failure => ({
  code: 'protocol-error',
  message: `The gateway sent something that this page cannot use (${(error as Error).message}).`,
  nextStep: 'Reload the page.',
});

/** A browser hides the status of a refused WebSocket, so ask over HTTP. */
async function askWhyRefused({ machineUrl, token }: Destination, signal: AbortSignal): Promise<Failure> {
  try {
    const response = await fetch(machineUrl, {
      signal,
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (response.ok) {
      return {
        code: 'gateway-unreachable',
        message: 'The gateway answers, but no WebSocket gets through to it.',
        nextStep: 'If there is a proxy in between, let it pass WebSockets.',
      };
    }
    if (response.status >= 500) return LOST;
    const { message, nextStep } = await response.json();
    const code = response.status === 404 ? 'no-such-machine' : 'not-allowed';
    return { code, message: String(message), nextStep: String(nextStep) };
  } catch {
    return LOST;
  }
}
