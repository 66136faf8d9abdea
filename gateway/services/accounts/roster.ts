import { type Grants, mergeGrants, type Term } from '../../../protocol/accounts/grants.ts';
import type { OidcSettings } from '../../config/accounts.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';

export interface Account extends Row<'users'> {
  readonly ownGrants: Grants;
  readonly groupGrants: Grants;
  readonly allGrants: Grants;
  readonly grantsVersion: string;
}

export interface Token extends Omit<Row<'tokens'>, 'permissions'> {
  readonly permissions: readonly Term[];
}

/** The account tables, in memory: a permission is checked for each message, and cannot wait for a query. */
export class Roster {
  /** By id. */
  accounts: ReadonlyMap<string, Account> = new Map();
  /** By id. */
  tokens: ReadonlyMap<string, Token> = new Map();
  /** By digest. */
  sessions: ReadonlyMap<string, Row<'sessions'>> = new Map();
  ownerSignOuts: ReadonlySet<string> = new Set();

  readonly #store: Store;
  readonly #roles: ReadonlyMap<string, OidcSettings['groups'][string]>;
  #revision = -1;

  constructor(store: Store, roles: OidcSettings['groups'] = {}) {
    this.#store = store;
    this.#roles = new Map(Object.entries(roles));
  }

  named(username: string): Account | undefined {
    return [...this.accounts.values()].find((account) => account.username === username);
  }

  grantsOfGroups(groups: readonly string[]): Grants {
    return mergeGrants(...groups.map((group) => this.#roles.get(group) ?? {}));
  }

  /** The only way to write these tables. When it resolves, the change is stored and in force. */
  async change<T>(work: (store: Store) => Promise<T>): Promise<T> {
    const result = await this.#store.transaction().execute(async (store) => {
      await store
        .updateTable('accountsRevision')
        .set((row) => ({ revision: row('revision', '+', 1) }))
        .execute();
      return work(store);
    });
    await this.refresh();
    return result;
  }

  /** One small query, unless something has changed. */
  async refresh(): Promise<void> {
    const store = this.#store;
    const { revision } = await store.selectFrom('accountsRevision').selectAll().executeTakeFirstOrThrow();
    if (revision <= this.#revision) return;

    const users = await store.selectFrom('users').selectAll().orderBy('username').execute();
    const tokens = await store.selectFrom('tokens').selectAll().orderBy('createdAt').execute();
    const sessions = await store.selectFrom('sessions').selectAll().execute();
    const signOuts = await store.selectFrom('ownerSignOuts').selectAll().execute();
    if (revision <= this.#revision) return;

    this.#revision = revision;
    this.accounts = new Map(users.map((user) => [user.id, this.#withGrants(user)]));
    this.tokens = new Map(
      tokens.map((row) => [row.id, { ...row, permissions: JSON.parse(row.permissions) }]),
    );
    this.sessions = new Map(sessions.map((session) => [session.digest, session]));
    this.ownerSignOuts = new Set(signOuts.map(({ digest }) => digest));
  }

  #withGrants(user: Row<'users'>): Account {
    const ownGrants: Grants = JSON.parse(user.grants);
    const groupGrants = this.grantsOfGroups(JSON.parse(user.groups));
    const allGrants = mergeGrants(ownGrants, groupGrants);
    return { ...user, ownGrants, groupGrants, allGrants, grantsVersion: JSON.stringify(allGrants) };
  }
}
