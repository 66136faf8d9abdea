import { Emitter } from '../../protocol/events/emitter.ts';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure, FailureCode } from '../../protocol/failures/failure.ts';
import type { Payload } from '../../protocol/relay/message.ts';
import { openedMessage, type openMessage } from '../../protocol/relay/session-messages.ts';
import { type Attempt, Reconnector } from '../socket/reconnector.ts';
import { ConsoleSocket, type Destination } from './console-socket.ts';

export type ConsoleState = 'disconnected' | 'connecting' | 'connected' | 'reconnecting' | 'failed';

/** A function is asked before each attempt, and rejects with a `FailureError`. */
export type Route = Destination | (() => Promise<Destination>);

/** A console that has never opened gives up, so that whoever waits for it hears of the failure. */
const MAX_FIRST_RETRIES = 3;

/** Failures that may pass. A refused logon is not one: trying again could lock an account. */
const PASSING: ReadonlySet<FailureCode> = new Set(['connection-lost', 'gateway-unreachable', 'timeout']);

/** Before a console has ever opened, the others more likely mean a wrong address or setting. */
const PASSING_ONCE_OPENED: ReadonlySet<FailureCode> = new Set([
  ...PASSING,
  'access-changed',
  'not-listening',
  'unreachable',
  'unavailable',
  'protocol-error',
  'internal-error',
]);

/** Keeps a console connected: what fails for a passing reason is tried again. */
export class Connection {
  state: ConsoleState = 'disconnected';
  failure: Failure | undefined;
  retryAt: number | undefined;

  readonly #changed = new Emitter();
  readonly #dialled = new Emitter<Lifetime>();
  readonly #opened = new Emitter<ConsoleSocket>();
  readonly onChange = this.#changed.subscribe;
  readonly onDial = this.#dialled.subscribe;
  readonly onSession = this.#opened.subscribe;
  #lifetime = new Lifetime();
  #reconnector: Reconnector | undefined;
  #socket: ConsoleSocket | undefined;

  get session(): ConsoleSocket | undefined {
    return this.#socket?.opened && !this.#socket.lifetime.ended ? this.#socket : undefined;
  }

  open(route: Route, request: Payload<typeof openMessage>): void {
    let hasOpened = false;
    let firstRetries = MAX_FIRST_RETRIES;

    const dial = (attempt: Attempt, destination: Destination) => {
      if (attempt.lifetime.ended) return;
      // Consent was for one change; it does not carry over to a later connection.
      const values = hasOpened ? { ...request, consent: undefined } : request;
      const socket = new ConsoleSocket(attempt, destination, values);
      socket.on(openedMessage, () => {
        hasOpened = true;
        this.#opened.emit(socket);
        this.#enter('connected');
      });
      this.#socket = socket;
      this.#dialled.emit(socket.lifetime);
    };

    this.#lifetime.end();
    this.#lifetime = new Lifetime();
    this.#reconnector = new Reconnector(this.#lifetime, {
      connect: (attempt) =>
        typeof route === 'function' ? route().then((found) => dial(attempt, found)) : dial(attempt, route),
      retries: ({ code }) =>
        hasOpened ? PASSING_ONCE_OPENED.has(code) : PASSING.has(code) && firstRetries-- > 0,
      failed: (failure, { retrying, retryAt }) =>
        this.#enter(retrying ? 'reconnecting' : 'failed', failure, retryAt),
    });
    this.#enter('connecting');
  }

  retryNow(): void {
    this.#reconnector?.retryNow();
  }

  close(): void {
    this.#lifetime.end();
    if (this.state !== 'disconnected') this.#enter('disconnected');
  }

  #enter(state: ConsoleState, failure?: Failure, retryAt?: number): void {
    this.state = state;
    this.failure = failure;
    this.retryAt = retryAt;
    this.#changed.emit();
  }
}
