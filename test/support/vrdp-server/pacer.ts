const POLL_MS = 20;
const IDLE_FLUSH_MS = 100;
const BUSY_FLUSH_MS = 20;
const BUSY_AFTER_INPUT_MS = 100;

/**
 * VirtualBox's two clocks: the host looks for screen changes every 20 ms, and the server sends every
 * 100 ms, or every 20 ms while there is input. They run only while a client is connected.
 */
export class Pacer {
  readonly #poll: () => void;
  readonly #flush: () => void;
  #pollTimer: NodeJS.Timeout | undefined;
  #flushTimer: NodeJS.Timeout | undefined;
  #lastInput = Number.NEGATIVE_INFINITY;

  constructor({ poll, flush }: { poll(): void; flush(): void }) {
    this.#poll = poll;
    this.#flush = flush;
  }

  start(): void {
    if (this.#pollTimer) return;
    this.#pollTimer = setInterval(this.#poll, POLL_MS);
    this.#schedule();
  }

  stop(): void {
    clearInterval(this.#pollTimer);
    clearTimeout(this.#flushTimer);
    this.#pollTimer = undefined;
  }

  noteInput(): void {
    this.#lastInput = performance.now();
  }

  #schedule(): void {
    const busy = performance.now() - this.#lastInput < BUSY_AFTER_INPUT_MS;
    this.#flushTimer = setTimeout(
      () => {
        this.#schedule();
        this.#flush();
      },
      busy ? BUSY_FLUSH_MS : IDLE_FLUSH_MS,
    );
  }
}
