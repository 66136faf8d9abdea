import type { Message } from '../../../protocol/relay/message.ts';
import type { Session } from '../host.ts';

const MAX_WAIT_MS = 5000;
const MAX_WAITING = 1000;

const outboxes = new WeakMap<Session, Outbox>();

/** The way out for a session's keys, clicks and touches: at once, unless asked to wait, and in order. */
export class Outbox {
  static of(session: Session): Outbox {
    if (!outboxes.has(session)) outboxes.set(session, new Outbox(session));
    return outboxes.get(session)!;
  }

  readonly #session: Session;
  /** Messages to send, and promises that hold back whatever follows them. */
  readonly #waiting: ((() => void) | Promise<void>)[] = [];

  private constructor(session: Session) {
    this.#session = session;
  }

  send<T>(message: Message<T>, values: T): void {
    this.#waiting.push(() => {
      if (this.#session.can('control')) this.#session.send(message, values);
    });
    this.#drain();
  }

  /** Holds back later messages until `ready` settles, or has taken too long. */
  waitFor(ready: Promise<void>): void {
    const wait = this.#session.lifetime.child();
    const timer = setTimeout(() => wait.end(), MAX_WAIT_MS);
    this.#waiting.push(ready);
    wait.add(() => {
      clearTimeout(timer);
      const index = this.#waiting.indexOf(ready);
      if (index >= 0) this.#waiting.splice(index, 1);
      this.#drain();
    });
    const end = () => wait.end();
    ready.then(end, end);
  }

  #drain(): void {
    while (typeof this.#waiting[0] === 'function' || this.#waiting.length > MAX_WAITING) {
      const next = this.#waiting.shift();
      if (typeof next === 'function' && !this.#session.lifetime.ended) next();
    }
  }
}
