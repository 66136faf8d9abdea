import { plainLine } from '../../../protocol/bytes/text.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import { saidMessage, sayMessage } from '../../../protocol/sharing/messages.ts';
import type { Session } from '../host.ts';

export interface ChatLine {
  /** The speaker's `id`. */
  readonly person: number;
  readonly name: string;
  readonly text: string;
  /** As `Date.now()` counts. */
  readonly at: number;
  /** It was said before this element first connected. */
  readonly earlier: boolean;
}

/** More than the gateway repeats after a reload, so that a long talk can be saved whole. */
const MAX_LINES = 2000;
export const MAX_UNSENT_LINES = 20;
/** The gateway drops what comes too fast. */
const RESEND_MS = 3000;

/** The chat at one machine, through any number of connections. A line is sent until the gateway has repeated it. */
export class ChatLog {
  lines: readonly ChatLine[] = [];
  /** Only the first is on its way, which keeps them in order. */
  unsent: readonly Payload<typeof sayMessage>[] = [];
  readonly #changed: () => void;
  readonly #ids = new WeakMap<ChatLine, number>();
  #session: Session | undefined;
  #resending: ReturnType<typeof setTimeout> | undefined;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  attach(session: Session, isYou: (person: number) => boolean): void {
    const isFirst = this.#session === undefined;
    this.#session = session;
    session.lifetime.add(() => clearTimeout(this.#resending));
    session.on(saidMessage, ({ secondsAgo, id, ...said }) => {
      const repeated = secondsAgo !== undefined;
      const isKnown = (line: ChatLine) =>
        this.#ids.get(line) === id && line.name === said.name && line.text === said.text;
      // A gateway that has restarted says a line anew if its sender missed the answer. An older one gives no id.
      if ((id === 0 && !repeated) || !this.lines.some(isKnown)) {
        const line = { ...said, at: Date.now() - 1000 * (secondsAgo ?? 0), earlier: repeated && isFirst };
        this.#ids.set(line, id);
        this.lines = [...this.lines, line].slice(-MAX_LINES);
      }
      if (id === 0 ? !repeated && isYou(said.person) : id === this.unsent[0]?.id) {
        this.unsent = this.unsent.slice(1);
        this.#sendFirst();
      }
      this.#changed();
    });
    this.#sendFirst();
  }

  /** False if too many wait. */
  say(words: string): boolean {
    if (this.unsent.length >= MAX_UNSENT_LINES) return false;
    const text = plainLine(words);
    if (!text) return true;
    this.unsent = [...this.unsent, { text, id: crypto.getRandomValues(new Uint32Array(1))[0] || 1 }];
    if (this.unsent.length === 1) this.#sendFirst();
    this.#changed();
    return true;
  }

  #sendFirst(): void {
    const [first] = this.unsent;
    clearTimeout(this.#resending);
    if (!first || !this.#session || this.#session.lifetime.ended) return;
    this.#session.send(sayMessage, first);
    this.#resending = setTimeout(() => this.#sendFirst(), RESEND_MS);
  }
}
