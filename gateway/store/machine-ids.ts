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
