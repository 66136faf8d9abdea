import { useState } from 'preact/hooks';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { DEFAULT_TELEPORT_PORT } from '../../../protocol/virtualbox/limits.ts';
import { TELEPORT_TARGET_STATES } from '../../../protocol/virtualbox/states.ts';
import { machines } from '../machines/store.ts';
import { useHostNames } from '../machines/use-host-names.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select, TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { isBusy, run } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

export function TeleportDialog({ vm, onClose }: VmProps & { onClose(): void }) {
  const vms = [...(machines.value?.values() ?? [])].filter(isVm);
  const hosts = useHostNames(vms);
  const targets = vms.filter(
    (other) => TELEPORT_TARGET_STATES.includes(other.state) && !isBusy(other) && may(other, 'administer'),
  );
  const [chosen, setChosen] = useState('');
  const [port, setPort] = useState(String(DEFAULT_TELEPORT_PORT));
  const target = targets.find(({ id }) => id === chosen);

  async function teleport() {
    if (!target) return;
    onClose();
    if (
      await run(vm, 'POST /api/machines/:id/teleport', { body: { target: target.id, port: Number(port) } })
    ) {
      toast({ level: 'info', message: `${vm.name} now runs as ${target.name}.` });
    }
  }

  const options = targets.map(({ id, name, host }) => ({
    value: id,
    label: hosts.size > 1 ? `${name}, on ${hosts.get(host)}` : name,
  }));
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="danger" disabled={!target}>
        Teleport
      </Button>
    </>
  );
  return (
    <Dialog title={`Teleport “${vm.name}”?`} onClose={onClose} onSubmit={teleport} actions={actions}>
      <p class="muted">
        It stops here and carries on as the target, which needs the same hardware settings and the very same
        disks. With other disks, the guest will corrupt them. Its memory crosses the network unencrypted.
      </p>
      {targets.length === 0 ? (
        <Callout
          message="No VM is powered off."
          nextStep="Create the target in VirtualBox, on any host of this gateway."
        />
      ) : (
        <>
          <Select
            label="Target"
            value={target?.id ?? ''}
            options={[{ value: '', label: 'Choose a VM' }, ...options]}
            onChange={setChosen}
          />
          <TextField
            label="Port"
            hint="The target listens here, behind a password that is used once."
            type="number"
            min={1}
            max={65535}
            required
            value={port}
            onChange={setPort}
          />
        </>
      )}
    </Dialog>
  );
}
