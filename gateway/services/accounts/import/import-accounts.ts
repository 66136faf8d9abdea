import type { ImportedRow, ImportReport, ImportRequest } from '../../../../protocol/api/account-import.ts';
import { badRows } from '../../../../protocol/failures/account-import.ts';
import { inBatches } from '../../../base/batches.ts';
import type { AccessChanges } from '../../../core/access/changes.ts';
import type { Audit, AuditSubject } from '../../../core/audit/audit.ts';
import type { Store } from '../../../store/store.ts';
import {
  type Account,
  type Accounts,
  changeAccount,
  describeExpiry,
  differences,
  newAccountRow,
} from '../accounts.ts';
import { fold } from '../names.ts';
import { LINK_MADE, newPasswordLink } from '../password-links.ts';
import type { KnownMachine } from '../scopes.ts';
import { whyShutOut } from '../standing.ts';
import { sumTeamGrants } from '../team-grants.ts';
import { describeMembership, insertTeam, type Teams } from '../teams.ts';
import { changesFields, type Plan, planImport, type Step } from './plan.ts';
import { readSheet } from './sheet.ts';

export interface ImportParts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly audit: Audit;
  readonly accounts: Accounts;
  readonly teams: Teams;
  machines(): Promise<readonly KnownMachine[]>;
}

/** What was done for a row. `changes` is for the audit log. */
interface Outcome {
  readonly step: Step;
  readonly userId: string;
  readonly changes: readonly string[];
  readonly passwordLink: string | undefined;
}

/** Adds accounts and teams, and changes names and expiry. It never removes anything. */
export async function importAccounts(
  request: ImportRequest,
  by: AuditSubject,
  parts: ImportParts,
): Promise<ImportReport> {
  const { accounts, teams, audit } = parts;
  const { rows: sheet, ...reading } = readSheet(Buffer.from(request.file, 'base64'), request.codePage);
  const namesOfNew = ({ newTeams }: Plan) => newTeams.map(({ name }) => name);
  if (request.preview) {
    const plan = await planImport(parts.store, sheet, request);
    return { ...reading, rows: plan.steps.map(toRow), newTeams: namesOfNew(plan) };
  }

  const machines = await parts.machines();
  const { plan, outcomes } = await parts.changes.write(async (store) => {
    const plan = await planImport(store, sheet, request);
    const outcomes = await carryOut(store, plan, request.passwordLinks ?? false);
    const joiners = outcomes.filter(({ step }) => step.joins.length > 0).map(({ userId }) => userId);
    await sumTeamGrants(store, joiners, accounts, machines);
    return { plan, outcomes };
  });

  const rows = outcomes.map(({ step, passwordLink }) => ({ ...toRow(step), passwordLink }));
  const count = (action: ImportedRow['action']) => rows.filter((row) => row.action === action).length;
  for (const team of plan.newTeams) teams.report(team, 'added, with no grants', by);
  for (const { step, changes } of outcomes)
    if (changes.length > 0) accounts.report(step, changes.join('; '), by);
  audit.record('accounts.imported', by, { added: count('add'), changed: count('change') });
  return { ...reading, rows, newTeams: namesOfNew(plan) };
}

async function carryOut(store: Store, { steps, newTeams }: Plan, makesLinks: boolean): Promise<Outcome[]> {
  for (const { row, problem } of steps) if (problem) throw badRows.error({ row, reason: problem.message });
  for (const team of newTeams) team.id = (await insertTeam(store, { name: team.name, grants: '{}' })).id;

  const outcomes: Outcome[] = [];
  const newAccounts = [];
  const changed: Account[] = [];
  for (const step of steps) {
    const { existing, username, name, expiresAt } = step;
    const link = makesLinks && needsPassword(step) ? newPasswordLink() : undefined;
    const fields = { name, foldedName: fold(name), expiresAt, ...link?.fields };
    const account = existing ?? newAccountRow({ username, ...fields });
    const changes: string[] = [];
    if (!existing) {
      newAccounts.push(account);
      changes.push('added from a file', describeExpiry(step));
    } else if (link || changesFields(step)) {
      const after = { ...existing, ...fields, version: existing.version + 1 };
      if (!whyShutOut(existing) === !whyShutOut(after)) changed.push(after);
      else changes.push(...(await changeAccount(store, existing, fields)).done);
      changes.push(...differences(existing, after));
    }
    changes.push(...step.joins.map((team) => describeMembership(team, true)), ...(link ? [LINK_MADE] : []));
    outcomes.push({ step, userId: account.id, changes, passwordLink: link?.secret });
  }

  const members = outcomes.flatMap(({ step, userId }) =>
    step.joins.map(({ id }) => ({ teamId: id!, userId })),
  );
  for (const some of inBatches(newAccounts)) await store.insertInto('users').values(some).execute();
  for (const some of inBatches(changed)) await overwrite(store, some);
  for (const some of inBatches(members)) await store.insertInto('teamMembers').values(some).execute();
  return outcomes;
}

/** In one statement, since every other change to the store waits for the import. */
async function overwrite(store: Store, accounts: readonly Account[]): Promise<void> {
  const columns = ['name', 'foldedName', 'expiresAt', 'linkDigest', 'linkExpiresAt', 'version'] as const;
  await store
    .insertInto('users')
    .values(accounts)
    .onConflict((conflict) =>
      conflict
        .column('id')
        .doUpdateSet(({ ref }) => Object.fromEntries(columns.map((name) => [name, ref(`excluded.${name}`)]))),
    )
    .execute();
}

const needsPassword = ({ existing, expiresAt }: Step) =>
  !existing?.passwordHash &&
  !existing?.subject &&
  !whyShutOut({ disabledAt: null, leftAt: null, ...existing, expiresAt });

function actionOf(step: Step): ImportedRow['action'] {
  if (step.problem) return 'refuse';
  if (!step.existing) return 'add';
  return changesFields(step) || step.joins.length > 0 ? 'change' : 'keep';
}

const toRow = (step: Step): ImportedRow => ({
  row: step.row,
  action: actionOf(step),
  username: step.username,
  name: step.name,
  teams: step.teams.map(({ name }) => name),
  expiresAt: step.expiresAt === null ? null : new Date(step.expiresAt).toISOString(),
  problem: step.problem,
});
