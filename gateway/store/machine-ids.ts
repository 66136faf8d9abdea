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
  const granted = await store.selectFrom('users').select('grants').distinct().execute();
  return new Set([
    ...named.map(({ machineId }) => machineId),
    ...granted.flatMap(({ grants }) => Object.keys(JSON.parse(grants))),
  ]);
}

/** Deletes what would apply to another machine with this id. Resolves with the users who had a grant on it. */
export async function forgetMachineId(store: Store, id: string): Promise<string[]> {
  for (const table of ['machinePasswords', 'passes', 'events', 'restartPolicies', 'vmsToBringBack'] as const)
    await store.deleteFrom(table).where('machineId', '=', id).execute();
  await store.deleteFrom('knownStates').where('subject', '=', id).execute();
  await store.deleteFrom('tasks').where('machineId', '=', id).where('runner', 'is', null).execute();
  for (const table of ['listedMachines', 'deletedMachines'] as const)
    await store.deleteFrom(table).where('id', '=', id).execute();
  await store.insertInto('deletedMachines').values({ id, deletedAt: Date.now() }).execute();

  const users = await store
    .selectFrom('users')
    .select(['id', 'username', 'version', 'grants'])
    .where('grants', 'like', `%${id}%`)
    .execute();
  const granted = users.filter(({ grants }) => Object.hasOwn(JSON.parse(grants), id));
  for (const user of granted) {
    const { [id]: _, ...others } = JSON.parse(user.grants);
    const changed = { grants: JSON.stringify(others), version: user.version + 1 };
    await store.updateTable('users').set(changed).where('id', '=', user.id).execute();
  }
  return granted.map(({ username }) => username);
}

export async function deletionTimes(store: Store): Promise<Map<string, number>> {
  const rows = await store.selectFrom('deletedMachines').selectAll().execute();
  return new Map(rows.map(({ id, deletedAt }) => [id, deletedAt]));
}
