import type { Logger } from 'pino';
import { coalesce, Limiter } from '../../base/scheduling.ts';
import type { Store } from '../../store/store.ts';

const POLL_INTERVAL_MS = 250;
/** One after another, hundreds of sockets would wait for a database across a network. */
const REREADS_AT_ONCE = 6;

interface Follower {
  readonly reread: () => Promise<void>;
  revision?: number;
}

/**
 * The store is the truth about access, but an open socket cannot wait for a query at each message. So it keeps
 * what it has read, and reads again when any process has raised the store's revision.
 */
export class AccessChanges {
  readonly #store: Store;
  readonly #log: Pick<Logger, 'error'>;
  readonly #followers = new Set<Follower>();
  readonly #poll = coalesce(() => this.#catchUp());
  readonly #rereads = new Limiter(REREADS_AT_ONCE);
  #timer: NodeJS.Timeout | undefined;
  #failing = false;

  constructor(store: Store, log: Pick<Logger, 'error'>) {
    this.#store = store;
    this.#log = log;
  }

  /**
   * For a change that may concern an open socket. When it resolves, the change is stored and in force here.
   * Raising the revision comes first, so that such changes take turns in any database.
   */
  async write<T>(work: (store: Store) => Promise<T>): Promise<T> {
    const result = await this.#store.transaction().execute(async (store) => {
      await store
        .updateTable('accessState')
        .set((row) => ({ revision: row('revision', '+', 1) }))
        .execute();
      return work(store);
    });
    await this.#poll();
    return result;
  }

  /** Calls `reread` soon, and after each change, until the returned function is called. */
  follow(reread: () => Promise<void>): () => void {
    const follower = { reread };
    this.#followers.add(follower);
    this.#timer ??= setInterval(this.#poll, POLL_INTERVAL_MS).unref();
    return () => {
      this.#followers.delete(follower);
      if (this.#followers.size > 0) return;
      clearInterval(this.#timer);
      this.#timer = undefined;
    };
  }

  async #catchUp(): Promise<void> {
    if (this.#followers.size === 0) return;
    try {
      const state = this.#store.selectFrom('accessState').select('revision');
      const { revision } = await state.executeTakeFirstOrThrow();
      const behind = [...this.#followers].filter((follower) => follower.revision !== revision);
      const outcomes = await Promise.allSettled(
        behind.map(async (follower) => {
          await this.#rereads.run(follower.reread);
          follower.revision = revision;
        }),
      );
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
      this.#failing = false;
    } catch (err) {
      if (!this.#failing) this.#log.error({ err }, 'changes of access could not be read');
      this.#failing = true;
    }
  }
}
