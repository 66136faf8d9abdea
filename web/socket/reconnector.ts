import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { refusedByBrowser } from '../../protocol/failures/element.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 15_000;
/** A connection that is lost sooner than this does not reset the back-off. */
const STABLE_MS = 10_000;

/** One try at connecting, and the connection that comes of it. */
export interface Attempt {
  readonly lifetime: Lifetime;
  /** The gateway has let it in. */
  succeed(): void;
  /** Ends it, unless it has ended. */
  fail(failure: Failure): void;
}

interface Plan {
  connect(attempt: Attempt): void | Promise<void>;
  /** Whether to try again. By default, always. */
  retries?(failure: Failure): boolean;
  /** With `retryAt` while the next attempt waits, and again without as it begins. */
  failed?(failure: Failure, next: { retrying: boolean; retryAt?: number }): void;
}

/** Connects, and does so again after each failure, with back-off, until its lifetime ends. */
export class Reconnector {
  readonly #lifetime: Lifetime;
  readonly #plan: Plan;
  #retryMs = FIRST_RETRY_MS;
  #waiting: { failure: Failure; timer: ReturnType<typeof setTimeout> } | undefined;

  constructor(lifetime: Lifetime, plan: Plan) {
    this.#lifetime = lifetime;
    this.#plan = plan;
    lifetime.add(() => this.#stopWaiting());
    this.#connect();
  }

  /** Cuts a wait short. The back-off goes on. */
  retryNow(): void {
    const failure = this.#waiting?.failure;
    if (!failure) return;
    this.#stopWaiting();
    this.#connect();
    this.#plan.failed?.(failure, { retrying: true });
  }

  #stopWaiting(): void {
    clearTimeout(this.#waiting?.timer);
    this.#waiting = undefined;
  }

  #connect(): void {
    const lifetime = this.#lifetime.child();
    let stableAt = Number.POSITIVE_INFINITY;
    const succeed = () => {
      stableAt = Date.now() + STABLE_MS;
    };
    const fail = (failure: Failure) => {
      if (lifetime.ended) return;
      lifetime.end();
      if (Date.now() > stableAt) this.#retryMs = FIRST_RETRY_MS;
      this.#retryLater(failure);
    };
    this.#plan.connect({ lifetime, succeed, fail })?.catch((error) => {
      fail(error instanceof FailureError ? error.failure : refusedByBrowser({ reason: error.message }));
    });
  }

  #retryLater(failure: Failure): void {
    if (this.#lifetime.ended) return;
    if (this.#plan.retries?.(failure) === false) {
      this.#plan.failed?.(failure, { retrying: false });
      return;
    }
    const delay = this.#retryMs;
    this.#retryMs = Math.min(delay * 2, LONGEST_RETRY_MS);
    this.#waiting = { failure, timer: setTimeout(() => this.retryNow(), delay) };
    this.#plan.failed?.(failure, { retrying: true, retryAt: Date.now() + delay });
  }
}
