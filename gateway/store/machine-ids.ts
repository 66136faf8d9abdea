import type { Store } from './store.ts';

/** Every id that a pin, password, pass, recording request or grant hangs on, among other scopes and addresses. */
export async function storedMachineIds(store: Store): Promise<Set<string>> {
  const named = await store
    .selectFrom('knownServers')
    .select('identity as machineId')
    .union(store.selectFrom('machinePasswords').select('machineId'))
    .union(store.selectFrom('passes').select('machineId'))
    .union(store.selectFrom('recordingRequests').select('machineId'))
    .execute();
  const granted = await store
    .selectFrom('users')
    .select('grants')
    .union(store.selectFrom('teams').select('grants'))
    .execute();
  return new Set([
    ...named.map(({ machineId }) => machineId),
    ...granted.flatMap(({ grants }) => Object.keys(JSON.parse(grants))),
  ]);
}

/** Deletes what would apply to another machine with this id. Resolves with those who had a grant on it. */
export async function forgetMachineId(store: Store, id: string) {
  for (const table of ['machinePasswords', 'passes', 'events', 'restartPolicies', 'vmsToBringBack'] as const)
    await store.deleteFrom(table).where('machineId', '=', id).execute();
  await store.deleteFrom('knownStates').where('subject', '=', id).execute();
  await store.deleteFrom('tasks').where('machineId', '=', id).where('runner', 'is', null).execute();
  for (const table of ['listedMachines', 'deletedMachines'] as const)
    await store.deleteFrom(table).where('id', '=', id).execute();
  await store.insertInto('deletedMachines').values({ id, deletedAt: Date.now() }).execute();

  const without = (grants: string) => JSON.stringify({ ...JSON.parse(grants), [id]: undefined });
  async function ungrant<Holder extends { id: string; version: number; grants: string }>(
    table: 'users' | 'teams',
    holders: Holder[],
  ) {
    const granted = holders.filter(({ grants }) => Object.hasOwn(JSON.parse(grants), id));
    for (const holder of granted) {
      const changed = { grants: without(holder.grants), version: holder.version + 1 };
      await store.updateTable(table).set(changed).where('id', '=', holder.id).execute();
    }
    return granted;
  }

  const naming = `%${id}%`;
  const sums = store.selectFrom('users').select('teamGrants').distinct().where('teamGrants', 'like', naming);
  for (const { teamGrants: sum } of await sums.execute()) {
    await store
      .updateTable('users')
      .set({ teamGrants: without(sum) })
      .where('teamGrants', '=', sum)
      .execute();
  }
  const users = await store.selectFrom('users').selectAll().where('grants', 'like', naming).execute();
  const teams = await store.selectFrom('teams').selectAll().where('grants', 'like', naming).execute();
  return {
    accounts: (await ungrant('users', users)).map(({ username }) => username),
    teams: (await ungrant('teams', teams)).map(({ name }) => name),
  };
}

export async function deletionTimes(store: Store): Promise<Map<string, number>> {
  const rows = await store.selectFrom('deletedMachines').selectAll().execute();
  return new Map(rows.map(({ id, deletedAt }) => [id, deletedAt]));
}
