import { Emitter } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure, FailureCode } from '../../protocol/relay/failure.ts';
import type { Payload } from '../../protocol/relay/message.ts';
import type { openMessage } from '../../protocol/relay/session-messages.ts';
import { type Destination, Link } from './console-socket.ts';
import type { Session } from './host.ts';

export type ConsoleState = 'disconnected' | 'connecting' | 'connected' | 'reconnecting' | 'failed';

/** A function is asked before each attempt, and rejects with a `FailureError`. */
export type Route = Destination | (() => Promise<Destination>);

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 15_000;
/** A console that has never opened gives up, so that whoever waits for it hears of the failure. */
const MAX_FIRST_RETRIES = 3;
/** A connection that is lost sooner than this does not reset the back-off. */
const STABLE_MS = 10_000;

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

/** Such as for a plain `ws:` address on an HTTPS page. */
const refusedByBrowser = ({ message }: Error): Failure => ({
  code: 'not-allowed',
  message: `The browser refused to connect (${message}).`,
  nextStep: 'A page on HTTPS needs a gateway on HTTPS.',
});

/** Keeps a console connected: what fails for a passing reason is tried again, with back-off. */
export class Connection {
  state: ConsoleState = 'disconnected';
  failure: Failure | undefined;
  retryAt: number | undefined;

  readonly #changed = new Emitter();
  readonly #dialled = new Emitter<Lifetime>();
  readonly #opened = new Emitter<Session>();
  readonly onChange = this.#changed.subscribe;
  readonly onDial = this.#dialled.subscribe;
  readonly onSession = this.#opened.subscribe;
  #link: Link | undefined;
  /** The destination that is being found, unless it is no longer wanted. */
  #asked: Promise<Destination> | undefined;
  #retryTimer: number | undefined;
  #retry: (() => void) | undefined;

  get session(): Link | undefined {
    return this.#link?.opened && !this.#link.lifetime.ended ? this.#link : undefined;
  }

  open(route: Route, request: Payload<typeof openMessage>): void {
    let openedAt: number | undefined;
    let retryMs = FIRST_RETRY_MS;
    let firstRetries = MAX_FIRST_RETRIES;

    const failed = (failure: Failure, wasOpen = false) => {
      const again =
        openedAt === undefined
          ? PASSING.has(failure.code) && firstRetries-- > 0
          : PASSING_ONCE_OPENED.has(failure.code);
      if (!again) return this.#enter('failed', failure);
      if (wasOpen && Date.now() - openedAt! > STABLE_MS) retryMs = FIRST_RETRY_MS;
      const delay = retryMs;
      retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
      this.#retry = () => {
        attempt();
        this.#enter('reconnecting', failure);
      };
      this.#retryTimer = window.setTimeout(this.#retry, delay);
      this.#enter('reconnecting', failure, Date.now() + delay);
    };

    const dial = (destination: Destination) => {
      // Consent was for one change; it does not carry over to a later connection.
      const values = openedAt === undefined ? request : { ...request, consent: undefined };
      const link: Link = new Link(destination, values, {
        opened: () => {
          openedAt = Date.now();
          this.#opened.emit(link);
          this.#enter('connected');
        },
        failed: (failure) => failed(failure, link.opened !== undefined),
      });
      this.#link = link;
      this.#dialled.emit(link.lifetime);
    };

    const attempt = () => {
      if (typeof route !== 'function') return dial(route);
      const asked = route();
      this.#asked = asked;
      asked
        .then((destination) => this.#asked === asked && dial(destination))
        .catch((error) => this.#asked === asked && failed(error.failure ?? refusedByBrowser(error)));
    };

    this.#stop();
    attempt();
    this.#enter('connecting');
  }

  retryNow(): void {
    if (this.retryAt === undefined) return;
    clearTimeout(this.#retryTimer);
    this.#retry?.();
  }

  close(): void {
    this.#stop();
    if (this.state !== 'disconnected') this.#enter('disconnected');
  }

  #stop(): void {
    clearTimeout(this.#retryTimer);
    this.#link?.lifetime.end();
    this.#link = this.#asked = undefined;
  }

  #enter(state: ConsoleState, failure?: Failure, retryAt?: number): void {
    this.state = state;
    this.failure = failure;
    this.retryAt = retryAt;
    this.#changed.emit();
  }
}
