import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Callout } from '../ui/status.tsx';
import { usePeopleWarnings } from './people.ts';
import { attempt, toastFailure } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

/** It powers off only a VM that was seen running, so that nobody loses work without a warning. */
export const restore = (vm: VmSummary, { id }: Snapshot, start: boolean): Promise<Failure | undefined> =>
  attempt(vm, 'POST /api/machines/:id/snapshots/:snapshot/restore', {
    snapshot: id,
    query: { poweroff: `${isLive(vm.state)}`, start: `${start}` },
  });

/** `restore` alone resets a VM, but does not stop one. */
export const mayLeaveOff = (vm: VmSummary): boolean => !isLive(vm.state) || may(vm, 'power');

export function RestoreDialog({ vm, snapshot, onClose }: VmProps & { snapshot: Snapshot; onClose(): void }) {
  const live = isLive(vm.state);
  const warnings = usePeopleWarnings([vm]);
  const warning = warnings?.get(vm.id);
  const go = async (start: boolean) => {
    onClose();
    const failure = await restore(vm, snapshot, start);
    if (failure) toastFailure(vm, failure);
  };
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      {mayLeaveOff(vm) && (
        <Button disabled={!warnings} onClick={() => go(false)}>
          {live ? 'Power off and restore' : 'Restore'}
        </Button>
      )}
      <Button variant="danger" disabled={!warnings} onClick={() => go(true)}>
        Restore and start
      </Button>
    </>
  );
  return (
    <Dialog title={`Restore “${vm.name}” to “${snapshot.name}”?`} wide onClose={onClose} actions={actions}>
      <p class="muted">
        {live && 'The VM is powered off first. '}
        Its present state, with every change to its disks since its current snapshot, is lost.
        {may(vm, 'administer') && ' To keep that, take a snapshot first.'}
      </p>
      {warning && <Callout tone="warning" alert message={warning} />}
    </Dialog>
  );
}
