// What goes when an account's access ends. It is deleted, so that nothing comes back when the access does.
// Each takes the change's transaction, and returns its lines for the audit log.
import { allows, type Grants } from '../../../protocol/accounts/grants.ts';
import { isForOthers } from '../../core/access/passes.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Store } from '../../store/store.ts';
import type { KnownMachine } from './scopes.ts';

const describe = (count: number) => (count === 0 ? [] : [`${count} of its links revoked`]);

export async function endSessions(store: Store, userId: string, kept = ''): Promise<void> {
  await store.deleteFrom('sessions').where('userId', '=', userId).where('digest', '!=', kept).execute();
}

export async function revokeTokens(store: Store, userId: string): Promise<string[]> {
  const tokens = await store.deleteFrom('tokens').where('userId', '=', userId).returning('name').execute();
  return tokens.map(({ name }) => `API token "${name}" revoked`);
}

/** Its invitations, tickets and USB links, also those that its tokens have made. */
export async function revokePasses(store: Store, userId: string): Promise<string[]> {
  const own = store.deleteFrom('passes').where('rootId', '=', ACCOUNT_PREFIX + userId);
  return describe((await own.returning('id').execute()).length);
}

/** Those that the account could not make with these grants. */
export async function revokeUngranted(
  store: Store,
  userId: string,
  grants: Grants,
  machines: readonly KnownMachine[],
): Promise<string[]> {
  const passes = await store
    .selectFrom('passes')
    .select(['id', 'kind', 'name', 'machineId'])
    .where('rootId', '=', ACCOUNT_PREFIX + userId)
    .execute();
  const byId = new Map(machines.map((machine) => [machine.id, machine]));
  const ungranted = passes.filter((pass) => {
    const machine = byId.get(pass.machineId);
    // Which grants cover a machine that is not listed cannot be told, unless there are none.
    if (!machine) return Object.keys(grants).length === 0;
    return !allows(grants, isForOthers(pass) ? 'invite' : 'view', machine);
  });
  for (const { id } of ungranted) await store.deleteFrom('passes').where('id', '=', id).execute();
  return describe(ungranted.length);
}
