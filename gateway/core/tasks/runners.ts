import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { isRunning } from '../../base/processes.ts';
import { type Coordination, keepTaking } from '../../store/coordination.ts';

/** Work whose process has given no sign of life for so long is given up. */
const SILENCE_MS = 30_000;
const LEASE_PREFIX = 'runner ';

/** Who does a piece of work, as its row in the store says. */
interface Claim {
  readonly runner: string | null;
  readonly seenAt: number;
}

/** The last part tells this process from an earlier one with its id, as in a container that was restarted. */
export const RUNNER = `${process.pid} ${hostname()} ${randomUUID()}`;

export function isAbandoned({ runner, seenAt }: Claim): boolean {
  const [pid, computer] = runner!.split(' ');
  if (Math.abs(Date.now() - seenAt) > SILENCE_MS) return true;
  if (computer !== hostname()) return false;
  return Number(pid) === process.pid ? runner !== RUNNER : !isRunning(Number(pid));
}

/**
 * Tells whether whoever began a task is still there. One of several gateways holds a lease for that: their
 * clocks may differ, their containers may have one name, and a store that was away has heard from nobody.
 */
export class Runners {
  readonly own: string = RUNNER;
  /** Resolves when the others can tell that this one is there. */
  readonly ready: Promise<void> | undefined;
  readonly #coordination: Coordination | undefined;
  readonly #lifetime = new Lifetime();

  constructor(coordination: Coordination | undefined) {
    if (!coordination?.shared) return;
    this.#coordination = coordination;
    this.own = LEASE_PREFIX + coordination.id;
    this.ready = keepTaking(coordination, this.own, this.#lifetime, () => {});
  }

  async isGone(claim: Claim): Promise<boolean> {
    if (!this.#coordination || !claim.runner!.startsWith(LEASE_PREFIX)) return isAbandoned(claim);
    return !(await this.#coordination.holder(claim.runner!));
  }

  close(): void {
    this.#lifetime.end();
  }
}
