import type { AccountQuery, AccountSummary, TokenSummary } from '../../../protocol/api/accounts.ts';
import { noSuchAccount } from '../../../protocol/failures/accounts.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';
import { type Accounts, MAX_ACCOUNTS } from './accounts.ts';
import { fold } from './names.ts';
import { isFromLdap } from './standing.ts';

export const PART_SIZE = 250;
const SEARCHED = ['username', 'foldedName'] as const;

const toTime = (ms: number | null) => (ms === null ? null : new Date(ms).toISOString());

/** What may be shown of accounts: no hash, secret or digest. */
export class Summaries {
  readonly #store: Store;
  readonly #accounts: Pick<Accounts, 'groupGrantsOf'>;

  constructor(store: Store, accounts: Pick<Accounts, 'groupGrantsOf'>) {
    this.#store = store;
    this.#accounts = accounts;
  }

  async of(id: string): Promise<AccountSummary> {
    const [summary] = await this.list({ id });
    if (!summary) throw noSuchAccount.error();
    return summary;
  }

  /** In three queries, however many there are. */
  async list(query: AccountQuery & { id?: string; after?: string } = {}): Promise<AccountSummary[]> {
    const { id, after, search, team, limit = MAX_ACCOUNTS, offset = 0 } = query;
    let chosen = this.#store.selectFrom('users').orderBy('username').limit(limit).offset(offset);
    if (id !== undefined) chosen = chosen.where('id', '=', id);
    if (after !== undefined) chosen = chosen.where('username', '>', after);
    if (team !== undefined) {
      const members = this.#store.selectFrom('teamMembers').select('userId').where('teamId', '=', team);
      chosen = chosen.where('id', 'in', members);
    }
    if (search?.trim()) {
      // Unlike LIKE, this gives no character a meaning.
      chosen = chosen.where((row) =>
        row.or(
          SEARCHED.map((column) =>
            row(row.fn('replace', [column, row.val(fold(search)), row.val('')]), '!=', row.ref(column)),
          ),
        ),
      );
    }
    const users = await chosen
      .select(['id', 'version', 'username', 'name', 'subject', 'grants', 'groups', 'teamGrants'])
      .select(['disabledAt', 'expiresAt', 'leftAt', 'linkExpiresAt', 'lastSignInAt'])
      .select((row) => [
        row('passwordHash', 'is not', null).as('hasPassword'),
        row('totpSecret', 'is not', null).as('totp'),
        row
          .selectFrom('sessions')
          .select(({ fn }) => fn.countAll().as('count'))
          .whereRef('userId', '=', 'users.id')
          .where('expiresAt', '>', Date.now())
          .as('sessions'),
        row
          .selectFrom('recoveryCodes')
          .select(({ fn }) => fn.countAll().as('count'))
          .whereRef('userId', '=', 'users.id')
          .as('recoveryCodes'),
      ])
      .execute();
    const tokens = new Map(users.map((user) => [user.id, [] as TokenSummary[]]));
    const theirs = this.#store.selectFrom('tokens').selectAll().where('userId', 'in', chosen.select('id'));
    for (const token of await theirs.orderBy('createdAt').execute()) {
      tokens.get(token.userId)?.push(summarizeToken(token));
    }
    const teams = new Map(users.map((user) => [user.id, [] as { id: string; name: string }[]]));
    const joined = this.#store
      .selectFrom('teamMembers')
      .innerJoin('teams', 'teams.id', 'teamId')
      .select(['userId', 'teams.id', 'teams.name'])
      .where('userId', 'in', chosen.select('id'));
    for (const { userId, ...team } of await joined.orderBy('teams.foldedName').execute()) {
      teams.get(userId)?.push(team);
    }

    return users.map((user) => ({
      id: user.id,
      version: user.version,
      username: user.username,
      name: user.name,
      signIn: signInOf(user),
      totp: Boolean(user.totp),
      recoveryCodes: Number(user.recoveryCodes),
      disabled: user.disabledAt !== null,
      expiresAt: toTime(user.expiresAt),
      leftAt: toTime(user.leftAt),
      passwordLinkExpiresAt: (user.linkExpiresAt ?? 0) > Date.now() ? toTime(user.linkExpiresAt) : null,
      grants: JSON.parse(user.grants),
      groupGrants: user.subject === null ? {} : this.#accounts.groupGrantsOf(user),
      teamGrants: JSON.parse(user.teamGrants),
      teams: teams.get(user.id)!,
      lastSignInAt: toTime(user.lastSignInAt),
      sessions: Number(user.sessions),
      tokens: tokens.get(user.id)!,
    }));
  }

  /** Each part goes on from a name, so an account that is added or removed meanwhile shifts no other. */
  async *inParts(query: AccountQuery): AsyncGenerator<AccountSummary[]> {
    let part = await this.list({ ...query, limit: PART_SIZE });
    while (part.length > 0) {
      yield part;
      part = await this.list({ ...query, offset: 0, after: part.at(-1)!.username, limit: PART_SIZE });
    }
  }

  async anyHasPassword(): Promise<boolean> {
    const users = this.#store.selectFrom('users').select('id').where('passwordHash', 'is not', null);
    return (await users.limit(1).executeTakeFirst()) !== undefined;
  }
}

function signInOf(user: { subject: string | null; hasPassword: unknown }): AccountSummary['signIn'] {
  if (user.subject === null) return user.hasPassword ? 'password' : 'none';
  return isFromLdap(user) ? 'ldap' : 'provider';
}

const summarizeToken = (token: Row<'tokens'>): TokenSummary => ({
  id: token.id,
  name: token.name,
  permissions: JSON.parse(token.permissions),
  createdAt: toTime(token.createdAt)!,
  expiresAt: toTime(token.expiresAt),
  lastUsedAt: toTime(token.lastUsedAt),
});
