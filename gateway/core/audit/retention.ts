import type { Logger } from 'pino';
import { ROUTINE_ACTIONS } from '../../../protocol/accounts/audit.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { repeat } from '../../base/repeat.ts';
import { DAY_MS, type Expiry, RetentionClock } from '../../store/clock.ts';
import type { Store } from '../../store/store.ts';
import type { Audit } from './audit.ts';
import { forgetNames, NAMED_COLUMNS, noteAllNames } from './names.ts';

const PRUNE_INTERVAL_MS = 3_600_000;
/** About 2 GB. It is a bound for a flood, and spares changes; `accounts.auditDays` is the policy. */
export const MAX_ENTRIES = 5_000_000;
const ROWS_PER_STEP = 500;

interface Parts {
  readonly store: Store;
  readonly audit: Audit;
  readonly log: Pick<Logger, 'info' | 'warn' | 'error'>;
}

/** A clock for all retention, whose jumps are reported. */
export function reportingClock({ store, audit, log }: Parts): RetentionClock {
  return new RetentionClock(store, (from, to) => {
    const jump = { from: from.toISOString(), to: to.toISOString() };
    audit.record('clock.jumped', {}, jump);
    log.warn(
      jump,
      'the clock has jumped, or the gateway was long off; the gap makes nothing old until "vrdp-web trust-clock" is run',
    );
  });
}

/** Deletes old entries in small steps, between which the consoles get their turn, and says which. */
export async function pruneAudit(
  parts: Parts,
  { before, doubtful }: Expiry,
  maxEntries = MAX_ENTRIES,
): Promise<void> {
  const { store, audit, log } = parts;
  const ids = store.selectFrom('audit').select('id');
  const newest = await ids.orderBy('id', 'desc').limit(1).executeTakeFirst();
  if (!newest) return;
  // By whole days, so that the log gains one entry a day about this.
  const outdated = ids
    // Without the newest, ids would start again from 1.
    .where('id', '!=', newest.id)
    .where('at', '<', Math.floor(before / DAY_MS) * DAY_MS)
    .$if(doubtful !== undefined, (query) =>
      query.where((row) => row('at', '<', doubtful![0]).or('at', '>', doubtful![1])),
    );
  const surplus = ids.where('action', 'in', ROUTINE_ACTIONS).where('id', '<=', newest.id - maxEntries);

  for (const [reason, doomed] of [
    ['age', outdated],
    ['size', surplus],
  ] as const) {
    let [entries, from, to] = [0, Infinity, -Infinity];
    try {
      while (await doomed.limit(1).executeTakeFirst()) {
        const rows = await store.transaction().execute(async (all) => {
          const step = all.deleteFrom('audit').where('id', 'in', doomed.limit(ROWS_PER_STEP));
          const deleted = await step.returning(['at', ...NAMED_COLUMNS]).execute();
          await forgetNames(all, deleted);
          return deleted;
        });
        entries += rows.length;
        for (const { at } of rows) [from, to] = [Math.min(from, at), Math.max(to, at)];
      }
    } finally {
      if (entries > 0) {
        const pruned = {
          entries,
          from: new Date(from).toISOString(),
          to: new Date(to).toISOString(),
          reason,
        };
        audit.record('audit.pruned', {}, pruned);
        log.info(pruned, 'old audit entries were deleted');
      }
    }
  }
}

export function keepPruningAudit(parts: Parts, expiry: () => Promise<Expiry>, lifetime: Lifetime): void {
  const prune = async () => {
    try {
      await noteAllNames(parts.store);
      await pruneAudit(parts, await expiry());
    } catch (err) {
      if (!lifetime.ended) parts.log.error({ err }, 'old audit entries could not be deleted');
    }
  };
  repeat(lifetime, PRUNE_INTERVAL_MS, prune);
  void prune();
}
