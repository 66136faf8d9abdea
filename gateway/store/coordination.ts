import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Subscribe } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { coalesce } from '../base/scheduling.ts';

/** A gateway that runs on the same store. */
export interface Peer {
  /** New at each start. */
  readonly id: string;
  /** Its computer's, for people to read. */
  readonly name: string;
  /** What it has announced: how the others reach it. */
  readonly link: string | null;
}

/** How the gateways on one store know of each other, tell each other of changes, and divide the work. */
export interface Coordination {
  readonly id: string;
  /** False if there can be no other gateway. */
  readonly shared: boolean;
  /** Whether the store answered when it was last asked, which is twice a second. */
  readonly reachable: boolean;
  /** It has been away for longer than `store.outageSeconds`. */
  readonly cutOff: boolean;

  /** The live ones as last read, this one included. */
  readonly gateways: readonly Peer[];
  /** One has come, gone or announced itself. */
  readonly onGateways: Subscribe<void>;
  /** Only who can read the store sees it. */
  announce(link: string | null): Promise<void>;

  /**
   * Tells the other gateways, in order, in at most 7,000 bytes, and never throws. A notice may be lost, and
   * any user of the database can hear or forge one: it is a hint, and holds no secret.
   */
  publish(topic: string, message?: string): void;
  subscribe(topic: string, listener: (message: string, from: string) => void): () => void;
  /** The store is back after a break in which notices may have been lost, either way: read it again. */
  readonly onMissed: Subscribe<void>;

  /**
   * Takes a lease, unless it is held, even by this gateway. Ending the result or `within` gives it up. It
   * also ends when it is lost: the others took this gateway for dead, or it is cut off.
   */
  take(name: string, within: Lifetime): Promise<Lifetime | undefined>;
  /** Asks the store. */
  holder(name: string): Promise<Peer | undefined>;
  /** Another gateway's lease may have become free. */
  readonly onReleased: Subscribe<void>;

  /** Gives up all leases, and leaves. */
  close(): Promise<void>;
}

/** Takes the lease whenever it is free, until `within` ends. Resolves after the first try. */
export function keepTaking(
  coordination: Coordination,
  name: string,
  within: Lifetime,
  onTaken: (lease: Lifetime) => void,
): Promise<void> {
  const attempt = coalesce(async () => {
    // A store that is away says so by `onMissed` when it is back.
    const lease = await coordination.take(name, within).catch(() => undefined);
    if (lease) onTaken(lease);
  });
  within.add(coordination.onReleased(attempt));
  within.add(coordination.onMissed(attempt));
  return attempt();
}

const never = () => () => {};

/** With SQLite. */
export class SoleGateway implements Coordination {
  readonly id = randomUUID();
  readonly shared = false;
  readonly reachable = true;
  readonly cutOff = false;
  readonly gateways: readonly Peer[] = [{ id: this.id, name: hostname(), link: null }];
  readonly onGateways = never;
  readonly onMissed = never;
  readonly onReleased = never;
  readonly subscribe = never;
  readonly #leases = new Map<string, Lifetime>();

  async announce(): Promise<void> {}

  publish(): void {}

  async take(name: string, within: Lifetime): Promise<Lifetime | undefined> {
    if (this.#leases.has(name) || within.ended) return undefined;
    const lease = within.child();
    this.#leases.set(name, lease);
    lease.add(() => this.#leases.delete(name));
    return lease;
  }

  async holder(name: string): Promise<Peer | undefined> {
    return this.#leases.has(name) ? this.gateways[0] : undefined;
  }

  async close(): Promise<void> {
    for (const lease of this.#leases.values()) lease.end();
  }
}
