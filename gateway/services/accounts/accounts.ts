import { randomUUID } from 'node:crypto';
import {
  allows,
  changedGrants,
  describeGrants,
  type Grants,
  mergeGrants,
  type RightsByScope,
  type Scoped,
} from '../../../protocol/accounts/grants.ts';
import type { AccountChange } from '../../../protocol/api/accounts.ts';
import * as failures from '../../../protocol/failures/accounts.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';
import { checkedName, checkedUsername, fold } from './names.ts';
import { hashPassword } from './password-hash.ts';
import { endSessions, revokeEverything, revokePasses, revokeUngranted } from './revocation.ts';
import { type KnownMachine, nameIn, resolveGrants } from './scopes.ts';
import { isFromLdap, whyShutOut } from './standing.ts';

export const MAX_ACCOUNTS = 10_000;

export type Account = Row<'users'>;

type Granted = Pick<Account, 'subject' | 'groups' | 'grants' | 'teamGrants'>;
type GrantsByGroup = Readonly<Record<string, RightsByScope>>;

export const NO_PASSWORD_LINK = { linkDigest: null, linkExpiresAt: null };

export interface Change extends Omit<AccountChange, 'grants'> {
  /** All of them; or how to get them from the stored ones, where another process may be writing too. */
  readonly grants?: RightsByScope | ((stored: Grants) => RightsByScope) | undefined;
}

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly audit: Audit;
  /** What each of the provider's groups is granted. */
  readonly groups: GrantsByGroup;
  /** The same for the directory's, whose names may well be the same. */
  readonly ldapGroups?: GrantsByGroup | undefined;
  machines(): Promise<readonly KnownMachine[]>;
}

/** Makes, changes and removes accounts, for the page and the command line alike. */
export class Accounts {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get(id: string): Promise<Account> {
    return readAccount(this.#parts.store, id);
  }

  named(username: string): Promise<Account | undefined> {
    const users = this.#parts.store.selectFrom('users').selectAll();
    return users.where('username', '=', fold(username)).executeTakeFirst();
  }

  groupGrantsOf(account: Pick<Account, 'groups'> & Partial<Granted>): Grants {
    const granted = isFromLdap(account) ? (this.#parts.ldapGroups ?? {}) : this.#parts.groups;
    const known = (JSON.parse(account.groups) as string[]).filter((group) => Object.hasOwn(granted, group));
    return mergeGrants(...known.map((group) => granted[group]!));
  }

  /** Its own, its teams', and those of its groups at the provider or in the directory. */
  grantsOf(account: Granted): Grants {
    return mergeGrants(
      JSON.parse(account.grants),
      JSON.parse(account.teamGrants),
      this.groupGrantsOf(account),
    );
  }

  /** Whether an account, or one that is yet to join a team or group, may do more with `after` than `before`. */
  async widensAccess(before: Scoped, after: Scoped): Promise<boolean> {
    const { store, groups, ldapGroups = {} } = this.#parts;
    const users = store.selectFrom('users').select(['subject', 'groups', 'grants', 'teamGrants']).distinct();
    const teams = store.selectFrom('teams').select('grants');
    const holders: Grants[] = [
      ...(await users.execute()).map((user) => this.grantsOf(user)),
      ...(await teams.execute()).map(({ grants }) => JSON.parse(grants)),
      ...[groups, ldapGroups].flatMap((each) => Object.values(each)).map((rights) => mergeGrants(rights)),
    ];
    return holders.some((grants) =>
      PERMISSIONS.some((each) => allows(grants, each, after) && !allows(grants, each, before)),
    );
  }

  /** Without a password, the account serves only for API tokens. */
  async add(
    typed: string,
    { name, password, expiresAt, grants = {} }: AccountChange,
    by: AuditSubject,
  ): Promise<Account> {
    const username = checkedUsername(typed);
    const machines = await this.#parts.machines();
    const granted = resolveGrants(grants, {}, machines);
    const fields = {
      username,
      name: checkedName(name || username),
      grants: JSON.stringify(granted),
      expiresAt: toTime(expiresAt),
      passwordHash: password === undefined ? null : await hashPassword(password),
    };
    const account = await this.#parts.store.transaction().execute((store) => insertAccount(store, fields));
    this.report(account, `added, with ${describeGrants(granted, nameIn(machines))}`, by);
    if (expiresAt) this.report(account, describeExpiry(account), by);
    return account;
  }

  /** A new password signs out every browser but that of `keptSession`. */
  async update(id: string, change: Change, by: AuditSubject, keptSession?: string): Promise<Account> {
    const { name, password, disabled, expiresAt, grants, totp, version } = change;
    const machines = grants ? await this.#parts.machines() : [];
    const fields = {
      ...(name !== undefined && { name: checkedName(name), foldedName: fold(name) }),
      ...(password !== undefined && { passwordHash: await hashPassword(password) }),
      ...(disabled !== undefined && { disabledAt: disabled ? Date.now() : null }),
      ...(expiresAt !== undefined && { expiresAt: toTime(expiresAt) }),
      ...(totp === false && { totpSecret: null }),
      ...(password !== undefined && NO_PASSWORD_LINK),
    };
    const { after, done } = await this.#parts.changes.write(async (store) => {
      const before = await readAccount(store, id);
      if (version !== undefined && version !== before.version) throw failures.accountChanged.error();
      if (password !== undefined && before.subject !== null) throw failures.passwordAtProvider.error();
      const stored: Grants = JSON.parse(before.grants);
      const wanted = typeof grants === 'function' ? grants(stored) : grants;
      const granted = wanted ? resolveGrants(wanted, stored, machines) : stored;
      const { after, done } = await changeAccount(store, before, {
        ...fields,
        grants: JSON.stringify(granted),
      });
      if (password !== undefined) {
        done.push(...(await revokePasses(store, id)));
        await endSessions(store, id, keptSession);
      }
      if (wanted) done.push(...(await revokeUngranted(store, id, this.grantsOf(after), machines)));
      if (totp === false) await store.deleteFrom('recoveryCodes').where('userId', '=', id).execute();
      return { after, done: [...done, ...differences(before, after, nameIn(machines))] };
    });
    for (const each of done) this.report(after, each, by);
    return after;
  }

  async signOut(id: string, by: AuditSubject): Promise<void> {
    const account = await this.get(id);
    await this.#parts.changes.write((store) => endSessions(store, id));
    this.report(account, 'signed out everywhere', by);
  }

  /** Ends the sessions that outlast a restart with a random token. */
  async signOutOwner(by: AuditSubject): Promise<void> {
    await this.#parts.changes.write(async (store) => {
      await store.deleteFrom('sessions').where('userId', 'is', null).execute();
      await store.updateTable('accessState').set({ signedCookiesUntil: 0 }).execute();
    });
    this.report({ username: 'owner' }, 'signed out everywhere', by);
  }

  async remove(id: string, by: AuditSubject): Promise<void> {
    const account = await this.get(id);
    await this.#parts.changes.write(async (store) => {
      await revokePasses(store, id);
      await store.deleteFrom('users').where('id', '=', id).execute();
    });
    this.report(account, 'removed', by);
  }

  report({ username }: Pick<Account, 'username'>, change: string, by: AuditSubject): void {
    this.#parts.audit.record('account.changed', by, { account: username, change });
  }
}

export const readAccount = (store: Store, id: string): Promise<Account> =>
  store
    .selectFrom('users')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => failures.noSuchAccount.error());

type NewAccount = Pick<Account, 'username' | 'name'> & Partial<Account>;

export const newAccountRow = (fields: NewAccount) => ({
  id: randomUUID(),
  totpStep: 0,
  groups: '[]',
  grants: '{}',
  foldedName: fold(fields.name),
  ...fields,
});

export async function insertAccount(store: Store, fields: NewAccount): Promise<Account> {
  const { count } = await store
    .selectFrom('users')
    .select(({ fn }) => fn.countAll().as('count'))
    .executeTakeFirstOrThrow();
  if (Number(count) >= MAX_ACCOUNTS) throw failures.tooManyAccounts.error({ limit: MAX_ACCOUNTS });
  return store
    .insertInto('users')
    .values(newAccountRow(fields))
    .onConflict((conflict) => conflict.column('username').doNothing())
    .returningAll()
    .executeTakeFirstOrThrow(() => failures.usernameTaken.error({ username: fields.username }));
}

/**
 * Where this shuts the account out, all that rests on it is revoked, and `done` says what. Letting it in again
 * counts too: nothing was written when it expired, and version 0.1 left a disabled account its tokens.
 */
export async function changeAccount(store: Store, before: Account, fields: Partial<Account>) {
  const switched = !whyShutOut(before) !== !whyShutOut({ ...before, ...fields });
  const after = await store
    .updateTable('users')
    .set({ ...(switched && NO_PASSWORD_LINK), ...fields, version: before.version + 1 })
    .where('id', '=', before.id)
    .returningAll()
    .executeTakeFirstOrThrow();
  return { after, done: switched ? await revokeEverything(store, before.id) : [] };
}

const toTime = (iso: string | null | undefined) => (iso ? Date.parse(iso) : null);

export const describeExpiry = ({ expiresAt }: Pick<Account, 'expiresAt'>): string =>
  expiresAt === null ? 'never expires' : `expires at ${new Date(expiresAt).toISOString()}`;

/** For the audit log. */
export function* differences(
  before: Account,
  after: Account,
  nameOf?: (scope: string) => string,
): Generator<string> {
  if (after.name !== before.name) yield `renamed to ${after.name}`;
  if (after.passwordHash !== before.passwordHash) yield 'password set';
  if (!after.disabledAt !== !before.disabledAt) yield after.disabledAt ? 'disabled' : 'enabled';
  if (after.expiresAt !== before.expiresAt) yield describeExpiry(after);
  if (before.totpSecret && !after.totpSecret) yield 'one-time codes turned off';
  for (const [scope, terms] of changedGrants(JSON.parse(before.grants), JSON.parse(after.grants))) {
    yield `now ${describeGrants({ [scope]: terms }, nameOf)}`;
  }
}
