import { Emitter } from '../../protocol/events/emitter.ts';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure, FailureCode } from '../../protocol/failures/failure.ts';
import type { Payload } from '../../protocol/relay/message.ts';
import { openedMessage, type openMessage } from '../../protocol/relay/session-messages.ts';
import { type Attempt, Reconnector } from '../socket/reconnector.ts';
import { ConsoleSocket } from './console-socket.ts';
import type { Destination } from './destination.ts';
import type { Route } from './route.ts';

export type ConsoleState = 'disconnected' | 'connecting' | 'connected' | 'reconnecting' | 'failed';

type Request = Omit<Payload<typeof openMessage>, 'viewOnly'>;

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

/** The machine's summary says that it has no console, and will say when it has. */
const hasObstacle = (failure: Failure | undefined): boolean =>
  failure?.code === 'unavailable' && failure.params?.state !== undefined;

/** Keeps a console connected: what fails for a passing reason is tried again. */
export class Connection {
  state: ConsoleState = 'disconnected';
  failure: Failure | undefined;
  retryAt: number | undefined;

  readonly #changed = new Emitter();
  readonly #failed = new Emitter<Failure>();
  readonly #dialled = new Emitter<Lifetime>();
  readonly #opened = new Emitter<ConsoleSocket>();
  readonly onChange = this.#changed.subscribe;
  readonly onFailure = this.#failed.subscribe;
  readonly onDial = this.#dialled.subscribe;
  readonly onSession = this.#opened.subscribe;
  #lifetime = new Lifetime();
  #reconnector: Reconnector | undefined;
  #socket: ConsoleSocket | undefined;
  #reopen: (() => void) | undefined;
  #viewOnly = false;

  get session(): ConsoleSocket | undefined {
    return this.#socket?.opened && !this.#socket.lifetime.ended ? this.#socket : undefined;
  }

  open(route: Route, request: Request): void {
    let hasOpened = false;
    /** It has never opened, as its machine was stopped. It stays `failed` while it waits for that. */
    let waits = false;
    let firstRetries = MAX_FIRST_RETRIES;

    const dial = (attempt: Attempt, destination: Destination) => {
      if (attempt.lifetime.ended) return;
      const socket = new ConsoleSocket(attempt, destination, { ...request, viewOnly: this.#viewOnly });
      socket.on(openedMessage, () => {
        hasOpened = true;
        // Consent was for one change; it does not carry over to a later connection.
        request = { ...request, consent: undefined };
        this.#opened.emit(socket);
        this.#enter('connected');
      });
      this.#socket = socket;
      this.#dialled.emit(socket.lifetime);
    };

    const setBack = (failure: Failure, retryAt?: number) => {
      if (hasOpened || !waits) this.#enter('reconnecting', failure, retryAt);
      else if (this.state !== 'failed') this.#fail(failure);
      else if (failure.message !== this.failure?.message) this.#enter('failed', failure);
    };

    const obstructed = (obstacle: Failure) => {
      waits = true;
      if (obstacle.message !== this.failure?.message) setBack(obstacle);
    };

    this.#lifetime.end();
    this.#lifetime = new Lifetime();
    this.#reopen = () => this.open(route, request);
    this.failure = undefined;
    this.#reconnector = new Reconnector(this.#lifetime, {
      connect: (attempt) =>
        route.fixed && !hasObstacle(this.failure)
          ? dial(attempt, route.fixed)
          : route.find(attempt.lifetime, obstructed).then((found) => dial(attempt, found)),
      retries(failure) {
        const { code } = failure;
        // A machine given by address has no state. With a ticket, nobody is at hand who has mistyped that.
        waits ||= hasObstacle(failure) || (route.hasTicket && code === 'not-listening');
        return hasOpened || waits ? PASSING_ONCE_OPENED.has(code) : PASSING.has(code) && firstRetries-- > 0;
      },
      failed: (failure, { retrying, retryAt }) =>
        retrying ? setBack(failure, retryAt) : this.#fail(failure),
    });
    this.#enter('connecting');
  }

  /** The gateway hears of it when a socket opens, so a live one is replaced. */
  setViewOnly(viewOnly: boolean): void {
    if (viewOnly === this.#viewOnly) return;
    this.#viewOnly = viewOnly;
    if (this.#socket && !this.#socket.lifetime.ended) this.#reopen?.();
  }

  retryNow(): void {
    this.#reconnector?.retryNow();
  }

  close(): void {
    this.#lifetime.end();
    this.#reopen = undefined;
    if (this.state !== 'disconnected') this.#enter('disconnected');
  }

  #fail(failure: Failure): void {
    this.#enter('failed', failure);
    this.#failed.emit(failure);
  }

  #enter(state: ConsoleState, failure?: Failure, retryAt?: number): void {
    this.state = state;
    this.failure = failure;
    this.retryAt = retryAt;
    this.#changed.emit();
  }
}
