import type { SnapshotChanges, SnapshotRequest } from '../../../protocol/api/snapshots.ts';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { mustBeStopped, noSuchSnapshot, restoredNotStarted } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { isHostLost } from '../error.ts';
import { onceUnlocked } from '../locks.ts';
import type { Vm, VmTask } from '../vm.ts';
import { applyPower, start as startVm } from './power.ts';

const snapshotsOf = async (vm: Vm) => (await vm.host.backend.inventory.details(vm.uuid)).snapshots;

/** As VirtualBox has it now: another program may have deleted it since a page showed it. */
export async function findSnapshot(vm: Vm, id: string): Promise<Snapshot> {
  // Reading would wait for the task.
  vm.requireIdle();
  const found = (await snapshotsOf(vm)).find((snapshot) => snapshot.id === id.toLowerCase());
  if (!found) throw noSuchSnapshot.error();
  return found;
}

export const takeSnapshot = (vm: Vm, request: SnapshotRequest): VmTask => ({
  kind: 'snapshot.take',
  label: 'Taking a snapshot',
  parameters: { name: request.name },
  cancellable: isLive(vm.info.state),
  async run(backend, operation) {
    const earlier = new Set((await snapshotsOf(vm)).map(({ id }) => id));
    const made = async () =>
      (await snapshotsOf(vm)).find(({ id, name }) => name === request.name && !earlier.has(id));
    await vm.attempt(() => backend.snapshots.take(vm.uuid, request, operation), made);
    const snapshot = await made().catch(() => undefined);
    return snapshot && { snapshot: snapshot.id };
  },
});

export const restoreSnapshot = (
  vm: Vm,
  { id, name }: Snapshot,
  { poweroff, start }: { poweroff: boolean; start: boolean },
): VmTask => ({
  kind: 'snapshot.restore',
  label: 'Restoring a snapshot',
  parameters: { name, poweroff, start },
  async run(backend, operation) {
    await vm.refresh();
    if (isLive(vm.info.state)) {
      if (!poweroff) throw mustBeStopped.error({ name: vm.info.name });
      await applyPower(vm, 'poweroff');
    }
    await onceUnlocked(() => backend.snapshots.restore(vm.uuid, id, operation));
    if (!start) return;
    await startVm(vm, false, {}).catch((error) => {
      if (isHostLost(error)) throw error;
      if (!(error instanceof FailureError)) throw error;
      throw restoredNotStarted.error({ reason: error.failure.message, advice: error.failure.nextStep });
    });
  },
});

export const editSnapshot = (vm: Vm, { id, name }: Snapshot, changes: SnapshotChanges): VmTask => ({
  kind: 'snapshot.edit',
  label: 'Changing a snapshot',
  parameters: { name, newName: changes.name ?? name, newDescription: changes.description !== undefined },
  run: (backend) => backend.snapshots.edit(vm.uuid, id, changes),
});

export const deleteSnapshot = (vm: Vm, { id, name }: Snapshot): VmTask => ({
  kind: 'snapshot.delete',
  label: 'Deleting a snapshot',
  parameters: { name },
  run: (backend, operation) =>
    vm.attempt(
      () => backend.snapshots.delete(vm.uuid, id, operation),
      async () => (await snapshotsOf(vm)).every((snapshot) => snapshot.id !== id),
    ),
});
