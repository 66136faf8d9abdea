import {
  keyDownMessage,
  keyUpMessage,
  pointerMessage,
  releaseKeysMessage,
  touchMessage,
} from '../../../protocol/input/messages.ts';
import type { Message, Payload } from '../../../protocol/relay/message.ts';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import type { Session } from '../host.ts';

const INTERVAL_MS = 1000;

/**
 * Speaks up while something is held, since the gateway lets go for a viewer who falls silent. The answers
 * to its pings would not do where those wait behind a slow picture.
 */
export class Heartbeat {
  readonly #session: Session;
  readonly #keys = new Set<string>();
  #buttons = 0;
  #fingers = 0;
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(session: Session) {
    this.#session = session;
    session.lifetime.add(() => this.#reset());
    session.onControlChange(() => this.#reset());
  }

  /** To be told of all input that is sent. */
  note<T>({ type }: Message<T>, values: T): void {
    if (type === keyDownMessage.type) this.#keys.add((values as Payload<typeof keyDownMessage>).key);
    if (type === keyUpMessage.type) this.#keys.delete((values as Payload<typeof keyUpMessage>).key);
    if (type === releaseKeysMessage.type) this.#keys.clear();
    if (type === pointerMessage.type) this.#buttons = (values as Payload<typeof pointerMessage>).buttons;
    if (type === touchMessage.type) this.#fingers = (values as Payload<typeof touchMessage>).contacts.length;

    if (this.#keys.size === 0 && this.#buttons === 0 && this.#fingers === 0) this.#reset();
    else this.#timer ??= setInterval(() => this.#session.send(echoMessage, { id: 0 }), INTERVAL_MS);
  }

  #reset(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#keys.clear();
    this.#buttons = this.#fingers = 0;
  }
}
