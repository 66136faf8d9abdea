import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { repeat } from '../../base/repeat.ts';
import type { Store } from '../../store/store.ts';

const PRUNE_INTERVAL_MS = 3_600_000;
/** About 1 GB. It is a bound for a flood; `accounts.auditDays` is the policy. */
export const MAX_ENTRIES = 5_000_000;
const ROWS_PER_STEP = 2000;

/** Deletes old entries in small steps, between which the consoles get their turn. */
export async function pruneAudit(store: Store, days: number, maxEntries = MAX_ENTRIES): Promise<void> {
  const ids = store.selectFrom('audit').select('id');
  const newest = await ids.orderBy('id', 'desc').limit(1).executeTakeFirst();
  if (!newest) return;
  const surplus = ids.where('id', '<=', newest.id - maxEntries);
  const outdated = ids.where('at', '<', Date.now() - days * 86_400_000);
  for (const doomed of [surplus, outdated]) {
    const step = store.deleteFrom('audit').where('id', 'in', doomed.limit(ROWS_PER_STEP));
    while ((await step.executeTakeFirstOrThrow()).numDeletedRows > 0) await new Promise(setImmediate);
  }
}

export function keepPruningAudit(store: Store, days: number, lifetime: Lifetime, log: Logger): void {
  const prune = () =>
    pruneAudit(store, days).catch((error) => {
      if (!lifetime.ended) log.error({ err: error }, 'old audit entries could not be deleted');
    });
  repeat(lifetime, PRUNE_INTERVAL_MS, prune);
  void prune();
}
