import { signal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import { onDemand } from '../on-demand.tsx';
import { LogonDialog } from '../passwords/logon.tsx';
import { UnlockDialog } from '../passwords/unlock.tsx';
import { route } from '../routes.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Loaded } from '../use-request.tsx';
import { Drives } from './drives.tsx';
import { Snapshots } from './snapshots.tsx';
import { TaskProgress } from './task-notices.tsx';
import { findVm } from './tasks.ts';
import { TeleportDialog } from './teleport.tsx';
import { useDetails } from './use-details.ts';
import type { VmProps } from './vm-props.ts';

const close = () => {
  shown.value = undefined;
};

function SnapshotsDialog({ vm }: VmProps) {
  return (
    <Dialog title={`Snapshots of “${vm.name}”`} wide onClose={close}>
      <Loaded answer={useDetails(vm)}>
        {({ snapshots }) => <Snapshots vm={vm} snapshots={snapshots} />}
      </Loaded>
      <TaskProgress vm={vm} />
    </Dialog>
  );
}

function DrivesDialog({ vm }: VmProps) {
  return (
    <Dialog title={`Optical drives of “${vm.name}”`} wide onClose={close}>
      <Loaded answer={useDetails(vm)}>{({ drives }) => <Drives vm={vm} drives={drives} />}</Loaded>
    </Dialog>
  );
}

const DIALOGS = {
  snapshots: SnapshotsDialog,
  drives: DrivesDialog,
  teleport: TeleportDialog,
  clone: onDemand(async () => (await import('../storage/clone-dialog.tsx')).CloneDialog),
  delete: onDemand(async () => (await import('../storage/delete-dialog.tsx')).DeleteDialog),
  logon: LogonDialog,
  unlock: UnlockDialog,
  export: onDemand(async () => (await import('../creation/export-dialog.tsx')).ExportDialog),
};

const shown = signal<{ readonly kind: keyof typeof DIALOGS; readonly id: string }>();

export function showDialog(kind: keyof typeof DIALOGS, { id }: VmSummary): void {
  shown.value = { kind, id };
}

/** The one open dialog, with its VM's live state. */
export function Dialogs() {
  useEffect(() => close, [route.value]);
  const vm = shown.value && findVm(shown.value.id);
  if (!vm) return null;
  const Shown = DIALOGS[shown.value!.kind];
  return <Shown key={vm.id} vm={vm} onClose={close} />;
}
