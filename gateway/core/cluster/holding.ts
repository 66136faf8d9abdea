import type { EventEmitter } from 'node:events';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';

/** Outlasts all that lingers after the last viewer: the console, the chat, and who was removed. */
export const IDLE_MS = 15 * 60_000;

/** A lease that this gateway serves, and what makes use of it. */
export class Holding {
  readonly lease: Lifetime;
  readonly #onDemand: boolean;
  #uses = 0;
  #lastUsedAt = Number.NEGATIVE_INFINITY;
  #idle: NodeJS.Timeout | undefined;

  constructor(lease: Lifetime, onDemand: boolean) {
    this.lease = lease;
    this.#onDemand = onDemand;
    lease.add(() => clearTimeout(this.#idle));
    this.#rest();
  }

  /** Infinite until its first use. */
  get unusedMs(): number {
    return this.#uses > 0 ? 0 : performance.now() - this.#lastUsedAt;
  }

  /** Until the socket or the answer closes. */
  use(open: EventEmitter & { readonly closed: boolean }): void {
    if (open.closed) return;
    this.#uses++;
    clearTimeout(this.#idle);
    open.once('close', () => {
      this.#lastUsedAt = performance.now();
      if (--this.#uses === 0) this.#rest();
    });
  }

  #rest(): void {
    if (this.#onDemand && !this.lease.ended) this.#idle = setTimeout(() => this.lease.end(), IDLE_MS);
  }
}
