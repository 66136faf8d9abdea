import type { ImportRequest } from '../../../../protocol/api/account-import.ts';
import * as failures from '../../../../protocol/failures/account-import.ts';
import { type Failure, FailureError } from '../../../../protocol/failures/failure.ts';
import { membersFollowLdap, tooManyTeams } from '../../../../protocol/failures/teams.ts';
import type { Store } from '../../../store/store.ts';
import { type Account, MAX_ACCOUNTS } from '../accounts.ts';
import { checkedName, checkedUsername, fold } from '../names.ts';
import { checkedTeamName, MAX_TEAMS } from '../teams.ts';
import { dateReader } from './dates.ts';
import type { SheetRow } from './sheet.ts';

/** Without an id, it is yet to be made. */
export interface PlannedTeam {
  id?: string;
  readonly name: string;
  readonly ldapGroup: string | null;
}

/** What a row asks for. An empty cell leaves what the account has. */
export interface Step {
  readonly row: number;
  readonly username: string;
  readonly name: string;
  readonly expiresAt: number | null;
  readonly teams: readonly PlannedTeam[];
  /** Those of `teams` that the account is not in yet. */
  readonly joins: readonly PlannedTeam[];
  readonly existing?: Account | undefined;
  readonly problem?: Failure;
}

export const changesFields = ({ existing, name, expiresAt }: Step): boolean =>
  name !== existing?.name || expiresAt !== existing.expiresAt;

const oneLine = (text = '') => text.replace(/\s+/g, ' ').trim();

/** Compares a file's rows with the store, and changes nothing. */
export async function planImport(store: Store, rows: readonly SheetRow[], options: ImportRequest) {
  const accounts = await store.selectFrom('users').selectAll().execute();
  const byUsername = new Map(accounts.map((account) => [account.username, account]));
  const stored = await store.selectFrom('teams').select(['id', 'name', 'ldapGroup']).execute();
  const teamsByName = new Map<string, PlannedTeam>(stored.map((team) => [fold(team.name), team]));
  const members = await store.selectFrom('teamMembers').selectAll().execute();
  const memberships = new Set(members.map(({ teamId, userId }) => `${teamId} ${userId}`));
  const dates = rows.map(({ cells }) => cells.expires ?? '');
  const readDate = dateReader(dates, options.dateOrder, options.timeZone);
  const firstRows = new Map<string, number>();

  function teamNamed(name: string): PlannedTeam {
    const team = teamsByName.get(fold(name)) ?? { name: checkedTeamName(name), ldapGroup: null };
    if (team.ldapGroup !== null) throw membersFollowLdap.error({ name: team.name });
    teamsByName.set(fold(name), team);
    return team;
  }

  function stepFor({ number: row, cells, hasStrayCells }: SheetRow): Step {
    const typed = cells.username ?? cells.email ?? '';
    const given = oneLine(cells.name ?? `${cells.firstName ?? ''} ${cells.lastName ?? ''}`);
    try {
      if (hasStrayCells) throw failures.strayCells.error();
      if (!typed) throw failures.noUsername.error();
      const existing = byUsername.get(fold(typed));
      const username = existing?.username ?? checkedUsername(typed);
      if (firstRows.has(username)) throw failures.usernameTwice.error({ row: firstRows.get(username)! });
      firstRows.set(username, row);
      // A provider or a directory names its own people.
      const name = given && !existing?.subject ? checkedName(given) : (existing?.name ?? username);
      let expiresAt = existing?.expiresAt ?? null;
      if (cells.expires) expiresAt = fold(cells.expires) === 'never' ? null : readDate(cells.expires);
      const names = (cells.teams ?? '').split(/[,;\n]/).map(oneLine);
      const teams = [...new Set(names.filter(Boolean).map(teamNamed))];
      const joins = teams.filter(({ id }) => !memberships.has(`${id} ${existing?.id}`));
      return { row, username, name, expiresAt, teams, joins, existing };
    } catch (error) {
      if (!(error instanceof FailureError)) throw error;
      return {
        row,
        username: typed,
        name: given,
        expiresAt: null,
        teams: [],
        joins: [],
        problem: error.failure,
      };
    }
  }

  const steps = rows.map(stepFor);
  const added = steps.filter(({ existing, problem }) => !existing && !problem);
  if (accounts.length + added.length > MAX_ACCOUNTS)
    throw failures.importOverLimit.error({ limit: MAX_ACCOUNTS });
  if (teamsByName.size > MAX_TEAMS) throw tooManyTeams.error({ limit: MAX_TEAMS });
  return { steps, newTeams: [...teamsByName.values()].filter(({ id }) => id === undefined) };
}

export type Plan = Awaited<ReturnType<typeof planImport>>;
