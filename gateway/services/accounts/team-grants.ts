import { mergeGrants } from '../../../protocol/accounts/grants.ts';
import { inBatches } from '../../base/batches.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Store } from '../../store/store.ts';
import { type Accounts, readAccount } from './accounts.ts';
import { revokeUngranted } from './revocation.ts';
import type { KnownMachine } from './scopes.ts';

/** A line for the audit log. */
export interface Revoked {
  readonly username: string;
  readonly change: string;
}

/**
 * Each account keeps the sum of its teams' grants, so that a request reads one row. This brings that up to
 * date, in the transaction that changed a team or its members, and revokes the links that it no longer covers.
 */
export async function sumTeamGrants(
  store: Store,
  userIds: readonly string[],
  accounts: Pick<Accounts, 'grantsOf'>,
  machines: readonly KnownMachine[],
): Promise<Revoked[]> {
  const revoked: Revoked[] = [];
  for (const some of inBatches(userIds)) {
    for (const [teamIds, alike] of await byTeams(store, some)) {
      const teams = await store
        .selectFrom('teams')
        .select('grants')
        .where('id', 'in', teamIds.split(' '))
        .execute();
      const teamGrants = JSON.stringify(mergeGrants(...teams.map(({ grants }) => JSON.parse(grants))));
      await store.updateTable('users').set({ teamGrants }).where('id', 'in', alike).execute();
    }
    const rootIds = some.map((id) => ACCOUNT_PREFIX + id);
    const makers = store.selectFrom('passes').select('rootId').distinct().where('rootId', 'in', rootIds);
    for (const { rootId } of await makers.execute()) {
      const account = await readAccount(store, rootId.slice(ACCOUNT_PREFIX.length));
      const changes = await revokeUngranted(store, account.id, accounts.grantsOf(account), machines);
      revoked.push(...changes.map((change) => ({ username: account.username, change })));
    }
  }
  return revoked;
}

/** Accounts' ids, by the ids of their teams. */
async function byTeams(store: Store, userIds: readonly string[]): Promise<Map<string, string[]>> {
  const teamsOf = new Map(userIds.map((id) => [id, [] as string[]]));
  const members = store.selectFrom('teamMembers').selectAll().where('userId', 'in', userIds);
  for (const { userId, teamId } of await members.orderBy('teamId').execute())
    teamsOf.get(userId)!.push(teamId);
  const alike = new Map<string, string[]>();
  for (const [userId, teamIds] of teamsOf) {
    const key = teamIds.join(' ');
    alike.set(key, [...(alike.get(key) ?? []), userId]);
  }
  return alike;
}
