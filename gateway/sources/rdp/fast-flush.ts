import type { Lifetime } from '../../../protocol/events/lifetime.ts';

/** VirtualBox flushes every 20 ms instead of 100 while it has had input in the last 100 ms. */
const NUDGE_INTERVAL_MS = 50;
/**
 * Input also wakes its sender, which otherwise finds a change only at one flush and sends it at the next.
 * So while the guest's answer to a key is due, the nudges come closer.
 */
const AFTER_KEY = { intervalMs: 6, nudges: 8 } as const;

/** By server: the connection through which the pointer was last placed. */
const lastToPoint = new Map<string, FastFlush>();

/**
 * Holds VirtualBox at its fast flush, with mouse events that have no flags. The guest gets each at the
 * server's last position, taken to be on the sender's monitor. That is 0,0 before anyone has pointed, and
 * the wrong monitor after someone has pointed at another, so only the last to point may nudge.
 */
export class FastFlush {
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

  keyPressed(): void {
    this.#update(AFTER_KEY.nudges);
  }

  #update(quickNudges = 0): void {
    clearInterval(this.#timer);
    if (!this.#wanted || lastToPoint.get(this.#server) !== this) return;
    let left = quickNudges;
    const nudge = () => {
      this.#nudge();
      if (left > 0 && --left === 0) this.#update();
    };
    this.#timer = setInterval(nudge, left > 0 ? AFTER_KEY.intervalMs : NUDGE_INTERVAL_MS);
  }
}
