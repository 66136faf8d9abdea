import type { Lifetime } from '../../../protocol/events/lifetime.ts';

/** VirtualBox flushes every 20 ms instead of 100 while it has had input in the last 100 ms. */
const NUDGE_INTERVAL_MS = 50;

/** By server: the connection through which the pointer was last placed. */
const lastToPoint = new Map<string, Hurry>();

/**
 * Holds VirtualBox at its fast flush, with mouse events that have no flags. The guest gets each at the
 * server's last position, taken to be on the sender's monitor. That is 0,0 before anyone has pointed, and
 * the wrong monitor after someone has pointed at another, so only the last to point may nudge.
 */
export class Hurry {
  readonly #server: string;
  readonly #nudge: () => void;
  readonly #lifetime: Lifetime;
  #wanted = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(server: string, lifetime: Lifetime, nudge: () => void) {
    this.#server = server;
    this.#nudge = nudge;
    this.#lifetime = lifetime;
    lifetime.add(() => {
      if (lastToPoint.get(server) === this) lastToPoint.delete(server);
      this.#update();
    });
  }

  set wanted(on: boolean) {
    this.#wanted = on;
    this.#update();
  }

  pointerPlaced(): void {
    const previous = lastToPoint.get(this.#server);
    if (previous === this || this.#lifetime.ended) return;
    lastToPoint.set(this.#server, this);
    if (previous) previous.#update();
    this.#update();
  }

  #update(): void {
    clearInterval(this.#timer);
    if (!this.#wanted || lastToPoint.get(this.#server) !== this) return;
    this.#timer = setInterval(this.#nudge, NUDGE_INTERVAL_MS);
  }
}
