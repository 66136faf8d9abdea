import type { Store } from './store.ts';
import type { ClockTables } from './tables/clock.ts';

export const DAY_MS = 86_400_000;
/** A long weekend. A longer gap between two readings may be a wrong clock. */
const LONGEST_BELIEVED_GAP_MS = 4 * DAY_MS;
const STORE_INTERVAL_MS = 3_600_000;

type Reading = ClockTables['clock'];

/** What is old enough to delete: what is stamped before a time, unless the stamp is in the doubtful range. */
export interface Expiry {
  readonly before: number;
  readonly doubtful?: readonly [from: number, to: number];
}

export const hasExpired = (at: number, { before, doubtful }: Expiry): boolean =>
  at < before && !(doubtful && at >= doubtful[0] && at <= doubtful[1]);

const isJump = (gapMs: number) => Math.abs(gapMs) > LONGEST_BELIEVED_GAP_MS;

/** A jump is remembered, and then forgiven at the pace at which time passes. */
export function advance(last: Reading, now: number): Reading {
  const gap = now - last.seenAt;
  const forgiven = Math.sign(last.aheadMs) * Math.min(Math.abs(last.aheadMs), Math.max(gap, 0));
  const next = { ...last, seenAt: now, aheadMs: last.aheadMs + (isJump(gap) ? gap : -forgiven) };
  // What is stamped while the clock is behind will look old as soon as the clock is put right.
  for (const { seenAt, aheadMs } of [last, next]) {
    if (aheadMs >= -LONGEST_BELIEVED_GAP_MS) continue;
    next.behindFrom = Math.min(next.behindAt ? next.behindFrom : Infinity, seenAt - DAY_MS);
    next.behindTo = Math.max(next.behindTo, seenAt + DAY_MS);
    next.behindAt = now - next.aheadMs;
  }
  return next;
}

export function expiryAt({ seenAt, aheadMs, behindFrom, behindTo, behindAt }: Reading, days: number): Expiry {
  const before = seenAt - Math.max(aheadMs, 0) - days * DAY_MS;
  return behindAt > 0 && behindAt >= before ? { before, doubtful: [behindFrom, behindTo] } : { before };
}

/** The time by which old things are deleted. It follows the computer's clock, but not its jumps. */
export class RetentionClock {
  readonly #store: Store;
  readonly #onJump: (from: Date, to: Date) => void;

  constructor(store: Store, onJump: (from: Date, to: Date) => void = () => {}) {
    this.#store = store;
    this.#onJump = onJump;
  }

  async expiry(days: number): Promise<Expiry> {
    const last = await this.#last();
    const next = advance(last, Date.now());
    if (Math.abs(next.seenAt - last.seenAt) >= STORE_INTERVAL_MS) {
      const update = this.#store.updateTable('clock').set(next).where('seenAt', '=', last.seenAt);
      // On a full disk, deleting must go on.
      const stored = await update.executeTakeFirst().catch(() => undefined);
      if (stored?.numUpdatedRows && isJump(next.seenAt - last.seenAt)) {
        this.#onJump(new Date(last.seenAt), new Date(next.seenAt));
      }
    }
    return expiryAt(next, days);
  }

  /** By how many days the clock is ahead of what retention believes, or behind it. */
  async doubtedDays(): Promise<number> {
    return Math.trunc(advance(await this.#last(), Date.now()).aheadMs / DAY_MS);
  }

  /** The operator's word that the clock is right. */
  async trust(): Promise<void> {
    const now = Date.now();
    const next = advance(await this.#last(), now);
    const behindAt = Math.min(next.behindAt, now);
    await this.#store
      .updateTable('clock')
      .set({ ...next, aheadMs: 0, behindAt })
      .execute();
  }

  #last(): Promise<Reading> {
    return this.#store.selectFrom('clock').selectAll().executeTakeFirstOrThrow();
  }
}
