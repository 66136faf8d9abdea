import { digestOf } from '../../../base/secrets.ts';
import type { AccessChanges } from '../../../core/access/changes.ts';
import type { Store } from '../../../store/store.ts';
import { type Account, type Accounts, insertAccount } from '../accounts.ts';
import { fold, tidyName } from '../names.ts';
import { revokeEverything, revokeUngranted } from '../revocation.ts';
import type { KnownMachine } from '../scopes.ts';
import { LDAP_PREFIX } from '../standing.ts';
import { sumTeamGrants } from '../team-grants.ts';
import { describeMembership, setMembership } from '../teams.ts';
import type { Person } from './lookup.ts';

export interface MirrorParts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly accounts: Accounts;
  machines(): Promise<readonly KnownMachine[]>;
}

/** What the directory says of someone who may sign in. */
export interface Listing {
  readonly person: Person;
  readonly groupDns: readonly string[];
  /** Those that the configuration names, as it names them. */
  readonly groups: readonly string[];
}

const BY_DIRECTORY = { principal: { name: 'The directory' } };

export const accountWith = (store: Store, id: string): Promise<Account | undefined> =>
  store
    .selectFrom('users')
    .selectAll()
    .where('subject', '=', LDAP_PREFIX + id)
    .executeTakeFirst();

/**
 * Makes an account agree with the directory. Without a listing, the person has gone. A newcomer gets an
 * account only with `enrols`, and only if it would have some access.
 */
export async function mirror(
  id: string,
  listing: Listing | undefined,
  parts: MirrorParts,
  { enrols = false } = {},
): Promise<Account | undefined> {
  const { accounts, changes } = parts;
  // Nearly always nothing has changed, and then no open socket need read its rights again.
  const seen = await compare(parts.store, id, listing);
  if (!seen.differs || !(seen.before || enrols)) return seen.before;
  const machines = await parts.machines();

  const done: string[] = [];
  const account = await changes.write(async (store) => {
    const { before, fields, joins, leaves } = await compare(store, id, listing);
    const hasRole = fields.groups !== '[]' || joins.some(({ grants }) => grants !== '{}');
    if (!before && !(enrols && listing && hasRole)) return undefined;
    const { id: userId } =
      before ??
      (await insertAccount(store, { username: '', name: '', ...fields, subject: LDAP_PREFIX + id }));
    await store.updateTable('users').set(fields).where('id', '=', userId).execute();
    for (const team of [...joins, ...leaves]) {
      await setMembership(store, { teamId: team.id, userId }, joins.includes(team));
      done.push(describeMembership(team, joins.includes(team)));
    }
    done.push(...(await sumTeamGrants(store, [userId], accounts, machines)).map(({ change }) => change));

    const after = (await accountWith(store, id))!;
    const grants = accounts.grantsOf(after);
    const keepsAccess = listing && Object.keys(grants).length > 0;
    done.unshift(...differences(before, after));
    done.push(
      ...(await (keepsAccess
        ? revokeUngranted(store, userId, grants, machines)
        : revokeEverything(store, userId))),
    );
    return after;
  });
  if (account) for (const change of done) accounts.report(account, change, BY_DIRECTORY);
  return account;
}

async function compare(store: Store, id: string, listing: Listing | undefined) {
  const before = await accountWith(store, id);
  const fields = listing
    ? { ...(await namesFor(store, listing.person)), groups: JSON.stringify(listing.groups), leftAt: null }
    : { groups: '[]', leftAt: before?.leftAt ?? Date.now() };

  const teams = store.selectFrom('teams').select(['id', 'name', 'grants']).orderBy('foldedName');
  const joined = store
    .selectFrom('teamMembers')
    .select('teamId')
    .where('userId', '=', before?.id ?? '');
  const had = await teams.where('ldapGroup', 'is not', null).where('id', 'in', joined).execute();
  const has = listing?.groupDns.length
    ? await teams.where('ldapGroup', 'in', listing.groupDns).execute()
    : [];
  const joins = has.filter((team) => !had.some(({ id }) => id === team.id));
  const leaves = had.filter((team) => !has.some(({ id }) => id === team.id));
  const differs =
    joins.length + leaves.length > 0 ||
    Object.entries(fields).some(([column, value]) => before?.[column as keyof Account] !== value);
  return { before, fields, joins, leaves, differs };
}

/** Someone who has left keeps their user name, so a successor gets it with a suffix. */
async function namesFor(store: Store, person: Person) {
  const name = tidyName(person.name) || tidyName(person.username) || 'Unnamed';
  const wanted = LDAP_PREFIX + tidyName(fold(person.username));
  const holder = await store
    .selectFrom('users')
    .select('subject')
    .where('username', '=', wanted)
    .executeTakeFirst();
  const isTaken = holder && holder.subject !== LDAP_PREFIX + person.id;
  const username = isTaken ? `${wanted}~${digestOf(person.id).slice(0, 8).toLowerCase()}` : wanted;
  return { username, name, foldedName: fold(name) };
}

function* differences(before: Account | undefined, after: Account): Generator<string> {
  if (!before) yield 'added at its first sign-in';
  else if (before.username !== after.username) yield `was ${before.username}`;
  if (before && before.name !== after.name) yield `renamed to ${after.name}`;
  if (!before?.leftAt !== !after.leftAt)
    yield `${after.leftAt ? 'removed or disabled' : 'back'} in the directory`;
  if ((before?.groups ?? '[]') !== after.groups) {
    yield `groups with a role: ${JSON.parse(after.groups).join('; ') || 'none'}`;
  }
}
