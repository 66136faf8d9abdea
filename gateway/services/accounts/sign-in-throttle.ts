import { waitMinutes, waitSeconds } from '../../../protocol/failures/accounts.ts';
import { networkOf } from '../../core/access/network.ts';
import { type Guesses, LONGEST_WAIT_MS, secondsToWait, withGuess } from '../../core/access/throttle.ts';
import type { Store } from '../../store/store.ts';

const FREE_FOR_PAIR = 5;
const FREE_FOR_EITHER = 30;

/**
 * Counts wrong passwords and codes. The strict limit is on one name from one address, and holds a guesser
 * below the limit on the name alone: so one address cannot lock a person out elsewhere.
 */
export class SignInThrottle {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /**
   * Throws if it is too early. The attempt counts as a guess before it is checked, so a store that cannot be
   * written allows none. The result takes that back; a success also clears this name at this address.
   */
  async begin(name: string, address: string): Promise<(succeeded: boolean) => Promise<void>> {
    const counts = await this.#store.transaction().execute(async (store) => {
      const counts = await readCounts(store, name, address);
      for (const { key, counted } of counts) await put(store, key, counted);
      return counts;
    });
    return (succeeded) =>
      this.#store.transaction().execute(async (store) => {
        for (const { key, free, earlier, counted } of counts) {
          const now = await get(store, key);
          // Another gateway may have counted meanwhile.
          const undone = now?.count === counted.count ? earlier : now && { ...now, count: now.count - 1 };
          await put(store, key, succeeded && free === FREE_FOR_PAIR ? undefined : undone);
        }
      });
  }

  /** Drops the counts that have been forgiven entirely. */
  async sweep(): Promise<void> {
    await this.#store
      .deleteFrom('throttles')
      .where((row) => row('lastAt', '<', row(row.val(Date.now()), '-', row('count', '*', LONGEST_WAIT_MS))))
      .execute();
  }
}

const get = (store: Store, key: string) =>
  store.selectFrom('throttles').select(['count', 'lastAt']).where('key', '=', key).executeTakeFirst();

async function put(store: Store, key: string, guesses: Guesses | undefined): Promise<void> {
  if (!guesses) return void (await store.deleteFrom('throttles').where('key', '=', key).execute());
  await store
    .insertInto('throttles')
    .values({ key, ...guesses })
    .onConflict((conflict) => conflict.column('key').doUpdateSet(guesses))
    .execute();
}

async function readCounts(store: Store, name: string, address: string) {
  const network = networkOf(address);
  const counts = [];
  for (const [key, free] of [
    [`pair ${network} ${name}`, FREE_FOR_PAIR],
    [`address ${network}`, FREE_FOR_EITHER],
    [`name ${name}`, FREE_FOR_EITHER],
  ] as const) {
    const earlier = await get(store, key);
    counts.push({ key, free, earlier, counted: withGuess(earlier) });
  }
  const seconds = Math.max(...counts.map(({ earlier, free }) => secondsToWait(earlier, free)));
  if (seconds > 90) throw waitMinutes.error({ minutes: Math.ceil(seconds / 60) });
  if (seconds > 0) throw waitSeconds.error({ seconds });
  return counts;
}
