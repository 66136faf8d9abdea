import { randomUUID } from 'node:crypto';
import type { Selectable } from 'kysely';
import { changedGrants, describeGrants, type Grants } from '../../../protocol/accounts/grants.ts';
import type { NewTeam, TeamChange, TeamSummary } from '../../../protocol/api/teams.ts';
import * as failures from '../../../protocol/failures/teams.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import type { Store } from '../../store/store.ts';
import type { TeamTables } from '../../store/tables/teams.ts';
import { type Accounts, readAccount } from './accounts.ts';
import { checkedName, fold } from './names.ts';
import { type KnownMachine, nameIn, resolveGrants } from './scopes.ts';
import { type Revoked, sumTeamGrants } from './team-grants.ts';

export const MAX_TEAMS = 1000;

export type Team = Selectable<TeamTables['teams']>;

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly audit: Audit;
  readonly accounts: Pick<Accounts, 'grantsOf' | 'report'>;
  machines(): Promise<readonly KnownMachine[]>;
}

/** Groups of people, who all have their team's grants. */
export class Teams {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async list(id?: string): Promise<TeamSummary[]> {
    const all = this.#parts.store
      .selectFrom('teams')
      .select(['id', 'version', 'name', 'ldapGroup', 'grants'])
      .select((row) =>
        row
          .selectFrom('teamMembers')
          .select(({ fn }) => fn.countAll().as('count'))
          .whereRef('teamId', '=', 'teams.id')
          .as('members'),
      )
      .orderBy('foldedName');
    const teams = await (id === undefined ? all : all.where('id', '=', id)).execute();
    return teams.map((team) => ({ ...team, grants: JSON.parse(team.grants), members: Number(team.members) }));
  }

  async get(id: string): Promise<TeamSummary> {
    const [team] = await this.list(id);
    if (!team) throw failures.noSuchTeam.error();
    return team;
  }

  /** `ldapGroup` is a DN, as the directory spells it. */
  async add({ name, ldapGroup, grants = {} }: NewTeam, by: AuditSubject): Promise<Team> {
    const machines = await this.#parts.machines();
    const granted = resolveGrants(grants, {}, machines);
    const fields = { name: checkedTeamName(name), ldapGroup, grants: JSON.stringify(granted) };
    const team = await this.#parts.store.transaction().execute((store) => insertTeam(store, fields));
    const following = ldapGroup ? ` for ${ldapGroup}` : '';
    this.report(team, `added${following}, with ${describeGrants(granted, nameIn(machines))}`, by);
    return team;
  }

  async update(id: string, change: TeamChange, by: AuditSubject): Promise<void> {
    const { changes, accounts } = this.#parts;
    const machines = await this.#parts.machines();
    const { before, name, changed, revoked } = await changes.write(async (store) => {
      const before = await readTeam(store, id);
      if ((change.version ?? before.version) !== before.version) throw failures.teamChanged.error();
      const name = checkedTeamName(change.name ?? before.name);
      if (fold(name) !== before.foldedName) await requireFreeName(store, name);
      const stored: Grants = JSON.parse(before.grants);
      const granted = change.grants ? resolveGrants(change.grants, stored, machines) : stored;
      await store
        .updateTable('teams')
        .set({ name, foldedName: fold(name), grants: JSON.stringify(granted), version: before.version + 1 })
        .where('id', '=', id)
        .execute();
      const changed = changedGrants(stored, granted);
      const members = changed.length > 0 ? await membersOf(store, id) : [];
      return { before, name, changed, revoked: await sumTeamGrants(store, members, accounts, machines) };
    });
    if (name !== before.name) this.report(before, `renamed to ${name}`, by);
    for (const [scope, terms] of changed) {
      this.report({ name }, `now ${describeGrants({ [scope]: terms }, nameIn(machines))}`, by);
    }
    this.#reportRevoked(revoked, by);
  }

  async remove(id: string, by: AuditSubject): Promise<void> {
    const { changes, accounts } = this.#parts;
    const machines = await this.#parts.machines();
    const { team, revoked } = await changes.write(async (store) => {
      const [team, members] = [await readTeam(store, id), await membersOf(store, id)];
      await store.deleteFrom('teams').where('id', '=', id).execute();
      return { team, revoked: await sumTeamGrants(store, members, accounts, machines) };
    });
    this.report(team, 'removed', by);
    this.#reportRevoked(revoked, by);
  }

  /** Doing it twice changes nothing. */
  async setMember(teamId: string, userId: string, isMember: boolean, by: AuditSubject): Promise<void> {
    const { changes, accounts } = this.#parts;
    const machines = await this.#parts.machines();
    const done = await changes.write(async (store) => {
      const [team, account] = [await readTeam(store, teamId), await readAccount(store, userId)];
      if (team.ldapGroup !== null) throw failures.membersFollowLdap.error({ name: team.name });
      if (!(await setMembership(store, { teamId, userId }, isMember))) return undefined;
      return { team, account, revoked: await sumTeamGrants(store, [userId], accounts, machines) };
    });
    if (!done) return;
    accounts.report(done.account, describeMembership(done.team, isMember), by);
    this.#reportRevoked(done.revoked, by);
  }

  report({ name }: Pick<Team, 'name'>, change: string, by: AuditSubject): void {
    this.#parts.audit.record('team.changed', by, { team: name, change });
  }

  #reportRevoked(revoked: readonly Revoked[], by: AuditSubject): void {
    for (const each of revoked) this.#parts.accounts.report(each, each.change, by);
  }
}

export const describeMembership = ({ name }: Pick<Team, 'name'>, isMember: boolean): string =>
  `${isMember ? 'joined' : 'left'} the team ${name}`;

export function checkedTeamName(typed: string): string {
  if (/[,;]/.test(typed)) throw failures.badTeamName.error();
  return checkedName(typed);
}

export async function insertTeam(
  store: Store,
  fields: Pick<Team, 'name' | 'grants'> & { ldapGroup?: string | undefined },
): Promise<Team> {
  const { count } = await store
    .selectFrom('teams')
    .select(({ fn }) => fn.countAll().as('count'))
    .executeTakeFirstOrThrow();
  if (Number(count) >= MAX_TEAMS) throw failures.tooManyTeams.error({ limit: MAX_TEAMS });
  await requireFreeName(store, fields.name);
  const row = { ...fields, id: randomUUID(), foldedName: fold(fields.name) };
  return store.insertInto('teams').values(row).returningAll().executeTakeFirstOrThrow();
}

/** Whether that changed anything. If so, `sumTeamGrants` must follow. */
export async function setMembership(
  store: Store,
  { teamId, userId }: TeamTables['teamMembers'],
  isMember: boolean,
): Promise<boolean> {
  const query = isMember
    ? store
        .insertInto('teamMembers')
        .values({ teamId, userId })
        .onConflict((conflict) => conflict.doNothing())
        .returning('userId')
    : store
        .deleteFrom('teamMembers')
        .where('teamId', '=', teamId)
        .where('userId', '=', userId)
        .returning('userId');
  return (await query.execute()).length > 0;
}

const readTeam = (store: Store, id: string): Promise<Team> =>
  store
    .selectFrom('teams')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => failures.noSuchTeam.error());

async function requireFreeName(store: Store, name: string): Promise<void> {
  const named = store.selectFrom('teams').select('name').where('foldedName', '=', fold(name));
  const other = await named.executeTakeFirst();
  if (other) throw failures.teamNameTaken.error(other);
}

async function membersOf(store: Store, teamId: string): Promise<string[]> {
  const members = await store
    .selectFrom('teamMembers')
    .select('userId')
    .where('teamId', '=', teamId)
    .execute();
  return members.map(({ userId }) => userId);
}
