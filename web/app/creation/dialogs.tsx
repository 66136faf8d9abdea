import { useEffect } from 'preact/hooks';
import { knownHosts, mayCreateOn } from '../hosts/mounts.ts';
import { route } from '../routes.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Callout } from '../ui/status.tsx';
import { HostField } from './fields.tsx';
import { ImportDialog } from './import-dialog.tsx';
import { NewVmDialog } from './new-vm-dialog.tsx';
import { RegisterDialog } from './register-dialog.tsx';
import { closeDialog, shownDialog } from './state.ts';
import './creation.css';

const DIALOGS = { create: NewVmDialog, import: ImportDialog, register: RegisterDialog };

export function CreationDialog() {
  useEffect(() => closeDialog, [route.value]);
  const hosts = knownHosts.value.filter(mayCreateOn);
  const shown = shownDialog.value;
  const host =
    hosts.find(({ id }) => id === shown?.host) ??
    hosts.find(({ notEditable, problem }) => !notEditable && !problem) ??
    hosts[0];
  if (!shown || !host) return null;
  const Shown = DIALOGS[shown.kind];
  if (!host.notEditable) return <Shown key={host.id} host={host} />;
  return (
    <Dialog title="Add a VM" onClose={closeDialog}>
      <HostField host={host} />
      <Callout message={host.notEditable.message} nextStep={host.notEditable.nextStep} />
    </Dialog>
  );
}
