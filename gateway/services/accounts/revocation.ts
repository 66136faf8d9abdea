// What goes when an account's access ends. It is deleted, so that nothing comes back when the access does.
// Each takes the change's transaction, and returns its lines for the audit log.
import { allows, type Grants } from '../../../protocol/accounts/grants.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { isForOthers } from '../../core/access/passes.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Store } from '../../store/store.ts';
import { readListedMachines } from './listed-machines.ts';
import type { KnownMachine } from './scopes.ts';

const describe = (count: number) => (count === 0 ? [] : [`${count} of its links revoked`]);

export async function endSessions(store: Store, userId: string, kept = ''): Promise<void> {
  await store.deleteFrom('sessions').where('userId', '=', userId).where('digest', '!=', kept).execute();
}

async function revokeTokens(store: Store, userId: string): Promise<string[]> {
  const tokens = await store.deleteFrom('tokens').where('userId', '=', userId).returning('name').execute();
  return tokens.map(({ name }) => `API token "${name}" revoked`);
}

/** Its invitations, tickets and USB links, also those that its tokens have made. */
export async function revokePasses(store: Store, userId: string): Promise<string[]> {
  const own = store.deleteFrom('passes').where('rootId', '=', ACCOUNT_PREFIX + userId);
  return describe((await own.where('expiresAt', '>', Date.now()).returning('id').execute()).length);
}

export async function revokeEverything(store: Store, userId: string): Promise<string[]> {
  await endSessions(store, userId);
  return [...(await revokeTokens(store, userId)), ...(await revokePasses(store, userId))];
}

/** Takes from its passes what the account could not give with these grants. */
export async function revokeUngranted(
  store: Store,
  userId: string,
  grants: Grants,
  machines: readonly KnownMachine[],
): Promise<string[]> {
  const passes = await store
    .selectFrom('passes')
    .select(['id', 'kind', 'name', 'machineId', 'permissions'])
    .where('rootId', '=', ACCOUNT_PREFIX + userId)
    .where('expiresAt', '>', Date.now())
    .execute();
  if (passes.length === 0) return [];
  // A VM whose host is away counts as it was last listed.
  const byId = new Map([...(await readListedMachines(store)), ...machines].map((each) => [each.id, each]));
  let revoked = 0;
  for (const pass of passes) {
    const machine = byId.get(pass.machineId);
    // Which grants cover a machine that is unknown cannot be told, unless there are none.
    const granted = (permission: Permission) =>
      machine ? allows(grants, permission, machine) : Object.keys(grants).length > 0;
    const given: Permission[] = JSON.parse(pass.permissions);
    const kept = isForOthers(pass) && !granted('invite') ? [] : given.filter(granted);
    if (kept.length === 0) {
      await store.deleteFrom('passes').where('id', '=', pass.id).execute();
      revoked++;
    } else if (kept.length < given.length) {
      await store
        .updateTable('passes')
        .set({ permissions: JSON.stringify(kept) })
        .where('id', '=', pass.id)
        .execute();
    }
  }
  return describe(revoked);
}
