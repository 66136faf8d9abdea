import type { Answer, ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import type { ClipboardFormat, FetchProblem } from '../../../protocol/clipboard/messages.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';

const ANSWER_MS = 15_000;
/** VirtualBox's host side follows its answer with a failure, after 5 s in which it reads nothing. */
const AFTERTHOUGHT_MS = 6000;
const MAX_WAITING = 16;

type Fetched = Uint8Array | FetchProblem;

interface Fetch {
  readonly format: ClipboardFormat;
  /** Of whoever asked. */
  readonly lifetime: Lifetime;
  resolve(result: Fetched): void;
}

/** Requests for the guest's clipboard. One is open at a time, since an answer does not name its request. */
export class Fetches {
  readonly #channel: ClipboardChannel;
  /** The first is open. */
  readonly #waiting: Fetch[] = [];
  #timer: NodeJS.Timeout | undefined;
  #afterthoughtUntil = 0;

  constructor(channel: ClipboardChannel, lifetime: Lifetime) {
    this.#channel = channel;
    channel.onAnswered((answer) => this.#answered(answer));
    // The answer may have been lost in the resize. Asking again could get two, and mix up formats.
    channel.onActivated(() => this.#waiting.length > 0 && this.#giveUpAfter(AFTERTHOUGHT_MS));
    lifetime.add(() => clearTimeout(this.#timer));
  }

  /** Whether the server may be leaving what we send unread. */
  get holdsServer(): boolean {
    return this.#waiting.length > 0 || performance.now() < this.#afterthoughtUntil;
  }

  fetch(format: ClipboardFormat, lifetime: Lifetime): Promise<Fetched> {
    return new Promise((resolve) => {
      if (this.#waiting.length >= MAX_WAITING) resolve('busy');
      else if (this.#waiting.push({ format, lifetime, resolve }) === 1) this.#ask();
    });
  }

  #ask(): void {
    const next = this.#waiting[0];
    if (!next) return;
    if (!next.lifetime.ended && this.#channel.request(next.format)) this.#giveUpAfter(ANSWER_MS);
    else this.#finish('refused');
  }

  #answered(answer: Answer): void {
    const now = performance.now();
    const afterthought = answer === 'refused' && now < this.#afterthoughtUntil;
    this.#afterthoughtUntil = answer !== 'refused' && this.#channel.isVirtualBox ? now + AFTERTHOUGHT_MS : 0;
    if (!afterthought) this.#finish(answer);
  }

  #giveUpAfter(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#finish('no-answer'), ms);
  }

  #finish(result: Fetched): void {
    clearTimeout(this.#timer);
    this.#waiting.shift()?.resolve(result);
    this.#ask();
  }
}
