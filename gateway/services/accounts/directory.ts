import { allows, holds } from '../../../protocol/accounts/grants.ts';
import type { Directory } from '../../core/access/directory.ts';
import { OWNER } from '../../core/access/owner.ts';
import { ACCOUNT_PREFIX, derive, type Principal, TOKEN_PREFIX } from '../../core/access/principal.ts';
import { Watched } from '../../core/access/watched.ts';
import type { Store } from '../../store/store.ts';
import type { Accounts } from './accounts.ts';

const after = (prefix: string, id: string) => (id.startsWith(prefix) ? id.slice(prefix.length) : undefined);
const tokenName = (account: string, token: string) => `${account} (${token})`;

/** Makes principals of the account tables, reading only their own rows. */
export class AccountDirectory implements Directory {
  readonly #store: Store;
  readonly #accounts: Pick<Accounts, 'grantsOf'>;

  constructor(store: Store, accounts: Pick<Accounts, 'grantsOf'>) {
    this.#store = store;
    this.#accounts = accounts;
  }

  async find(id: string, session?: string): Promise<Principal | undefined> {
    const [accountId, tokenId] = [after(ACCOUNT_PREFIX, id), after(TOKEN_PREFIX, id)];
    if (tokenId) return this.#token(tokenId);
    const found = accountId ? await this.#account(accountId) : id === OWNER.id ? OWNER : undefined;
    if (!found || session === undefined) return found;

    const query = this.#store.selectFrom('sessions').select('expiresAt').where('digest', '=', session);
    const watched = await Watched.read(() => query.executeTakeFirst());
    return watched && derive(found, { session, accountId, ended: watched.ended, refresh: watched.refresh });
  }

  async namesOf(ids: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const names = new Map([[OWNER.id, OWNER.name]]);
    const of = (prefix: string) => [...new Set(ids.flatMap((id) => after(prefix, id) ?? []))];
    const [accountIds, tokenIds] = [of(ACCOUNT_PREFIX), of(TOKEN_PREFIX)];
    if (accountIds.length > 0) {
      const users = this.#store.selectFrom('users').select(['id', 'name']).where('id', 'in', accountIds);
      for (const { id, name } of await users.execute()) names.set(ACCOUNT_PREFIX + id, name);
    }
    if (tokenIds.length > 0) {
      const tokens = this.#store
        .selectFrom('tokens')
        .innerJoin('users', 'users.id', 'tokens.userId')
        .select(['tokens.id', 'tokens.name', 'users.name as account'])
        .where('tokens.id', 'in', tokenIds);
      for (const { id, name, account } of await tokens.execute()) {
        names.set(TOKEN_PREFIX + id, tokenName(account, name));
      }
    }
    return names;
  }

  async #account(id: string): Promise<Principal | undefined> {
    const query = this.#store
      .selectFrom('users')
      .select(['name', 'subject', 'grants', 'groups', 'teamGrants', 'expiresAt'])
      .where('id', '=', id)
      .where('disabledAt', 'is', null)
      .where('leftAt', 'is', null);
    const account = await Watched.read(async () => {
      const row = await query.executeTakeFirst();
      if (!row) return undefined;
      const version = row.grants + row.groups + row.teamGrants;
      return { name: row.name, expiresAt: row.expiresAt, grants: this.#accounts.grantsOf(row), version };
    });
    return (
      account && {
        id: ACCOUNT_PREFIX + id,
        name: account.row.name,
        get ended() {
          return account.ended();
        },
        get grantsVersion() {
          return account.row.version;
        },
        get grantedGroups() {
          return Object.keys(account.row.grants).filter((scope) => scope.startsWith('/'));
        },
        can: (permission, machine) =>
          !account.ended() && allows(account.row.grants, permission, machine?.summary),
        refresh: account.refresh,
      }
    );
  }

  /** It has an id of its own, so that what is derived from it keeps its limits and ends with it. */
  async #token(id: string): Promise<Principal | undefined> {
    const query = this.#store.selectFrom('tokens').selectAll().where('id', '=', id);
    const token = await Watched.read(() => query.executeTakeFirst());
    const account = token && (await this.#account(token.row.userId));
    if (!account) return undefined;
    const terms = JSON.parse(token.row.permissions);
    return derive(account, {
      id: TOKEN_PREFIX + id,
      name: tokenName(account.name, token.row.name),
      allows: (permission) => holds(terms, permission),
      ended: token.ended,
      refresh: token.refresh,
    });
  }
}
