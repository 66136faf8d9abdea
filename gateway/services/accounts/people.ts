import { randomUUID } from 'node:crypto';
import {
  describeGrants,
  type Grants,
  isScope,
  mergeGrants,
  type Right,
  SCOPE_ADVICE,
} from '../../../protocol/accounts/grants.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';
import { checkedName, checkedUsername } from './names.ts';
import { hashPassword } from './password-hash.ts';
import type { Account, Roster } from './roster.ts';

export const MAX_ACCOUNTS = 10_000;
export const MAX_SCOPES = 200;

type Rights = Readonly<Record<string, readonly Right[]>>;

export interface AccountChange {
  readonly name?: string | undefined;
  readonly password?: string | undefined;
  readonly disabled?: boolean | undefined;
  /** All of them; or how to get them from the stored ones, where another process may be writing too. */
  readonly grants?: Rights | ((stored: Grants) => Rights) | undefined;
  /** For someone who has lost their authenticator. */
  readonly totp?: false | undefined;
}

const noSuchAccount = (): HttpError =>
  new HttpError(404, 'There is no such account.', 'Choose one from the list of people.');

/** Makes, changes and removes accounts, for the page and the command line alike. */
export class People {
  readonly #roster: Roster;
  readonly #audit: Audit;

  constructor(roster: Roster, audit: Audit) {
    this.#roster = roster;
    this.#audit = audit;
  }

  get(id: string): Account {
    const account = this.#roster.accounts.get(id);
    if (!account) throw noSuchAccount();
    return account;
  }

  /** Without a password, the account serves only for API tokens. */
  async add(
    typed: string,
    change: Omit<AccountChange, 'grants'> & { grants?: Rights | undefined },
    by: AuditSubject,
  ) {
    const username = checkedUsername(typed);
    const fields = {
      username,
      name: checkedName(change.name || username),
      grants: serialize(change.grants ?? {}),
      passwordHash: change.password === undefined ? null : await hashPassword(change.password),
    };
    const account = this.get(await this.#roster.change((store) => insertAccount(store, fields)));
    this.report(account, `added, with ${describeGrants(account.ownGrants)}`, by);
    return account;
  }

  /** A new password, like disabling, signs out every browser but that of `keptSession`. */
  async update(id: string, change: AccountChange, by: AuditSubject, keptSession = ''): Promise<Account> {
    const before = this.get(id);
    const { name, password, disabled, grants, totp } = change;
    if (password !== undefined && before.subject !== null) {
      throw new HttpError(409, 'This account signs in at the provider.', 'Change its password there.');
    }
    const fields = {
      ...(name !== undefined && { name: checkedName(name) }),
      ...(password !== undefined && { passwordHash: await hashPassword(password) }),
      ...(disabled !== undefined && { disabledAt: disabled ? Date.now() : null }),
      ...(totp === false && { totpSecret: null }),
    };
    await this.#roster.change(async (store) => {
      const stored = await store.selectFrom('users').select('grants').where('id', '=', id).executeTakeFirst();
      if (!stored) throw noSuchAccount();
      const wanted = typeof grants === 'function' ? grants(JSON.parse(stored.grants)) : grants;
      const all = { ...fields, grants: wanted ? serialize(wanted) : stored.grants };
      await store.updateTable('users').set(all).where('id', '=', id).execute();
      if (password === undefined && !disabled) return;
      await store
        .deleteFrom('sessions')
        .where('userId', '=', id)
        .where('digest', '!=', keptSession)
        .execute();
    });

    const after = this.get(id);
    for (const difference of differences(before, after)) this.report(after, difference, by);
    return after;
  }

  async signOut(id: string, by: AuditSubject): Promise<void> {
    const account = this.get(id);
    await this.#roster.change((store) => store.deleteFrom('sessions').where('userId', '=', id).execute());
    this.report(account, 'signed out everywhere', by);
  }

  async remove(id: string, by: AuditSubject): Promise<void> {
    const account = this.get(id);
    await this.#roster.change((store) => store.deleteFrom('users').where('id', '=', id).execute());
    this.report(account, 'removed', by);
  }

  report({ username }: Account, change: string, by: AuditSubject): void {
    this.#audit.record('account.changed', by, { account: username, change });
  }
}

export async function insertAccount(
  store: Store,
  fields: Pick<Row<'users'>, 'username' | 'name'> & Partial<Row<'users'>>,
): Promise<string> {
  const others = await store.selectFrom('users').select('username').execute();
  if (others.some(({ username }) => username === fields.username)) {
    throw new HttpError(409, `The user name "${fields.username}" is taken.`, 'Choose another.');
  }
  if (others.length >= MAX_ACCOUNTS) {
    throw new HttpError(409, `There are ${MAX_ACCOUNTS} accounts already.`, 'Remove one first.');
  }
  const id = randomUUID();
  await store
    .insertInto('users')
    .values({ id, totpStep: 0, groups: '[]', grants: '{}', ...fields })
    .execute();
  return id;
}

function serialize(grants: Rights): string {
  const scopes = Object.keys(grants);
  if (!scopes.every(isScope)) throw new HttpError(400, 'That names no machine or group.', SCOPE_ADVICE);
  if (scopes.length > MAX_SCOPES) {
    throw new HttpError(400, `An account has at most ${MAX_SCOPES} grants.`, 'Grant groups of machines.');
  }
  return JSON.stringify(mergeGrants(grants));
}

function* differences(before: Account, after: Account): Generator<string> {
  if (after.name !== before.name) yield `renamed to ${after.name}`;
  if (after.passwordHash !== before.passwordHash) yield 'password set';
  if (!after.disabledAt !== !before.disabledAt) yield after.disabledAt ? 'disabled' : 'enabled';
  if (before.totpSecret && !after.totpSecret) yield 'one-time codes turned off';
  const [old, now] = [before, after].map(({ ownGrants }) => new Map(Object.entries(ownGrants)));
  for (const scope of new Set([...old!.keys(), ...now!.keys()])) {
    const permissions = now!.get(scope) ?? [];
    if (String(permissions) !== String(old!.get(scope)))
      yield `now ${describeGrants({ [scope]: permissions })}`;
  }
}
