import { Expand, Plus, Unplug } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { VmStorage } from '../../../protocol/api/storage.ts';
import { isLive, isSaved, isStopped } from '../../../protocol/virtualbox/states.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Panel } from '../ui/panel.tsx';
import { Callout } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { Drives, placeOf } from '../virtualbox/drives.tsx';
import { DiscardButton } from '../virtualbox/task-notices.tsx';
import { isBusy, run } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { AddDiskDialog, DetachDialog, GrowDialog } from './disk-dialogs.tsx';
import { MediumEntry, VmLinks } from './parts.tsx';

type Props = VmProps & { storage: VmStorage };

export const StorageTab = ({ vm }: VmProps) => (
  <Loaded answer={useRequest('GET /api/machines/:id/storage', { id: vm.id }, vm.revision)}>
    {(storage) => (
      <>
        <Notices vm={vm} storage={storage} />
        <div class="panels">
          <Disks vm={vm} storage={storage} />
          <OpticalDrives vm={vm} storage={storage} />
        </div>
      </>
    )}
  </Loaded>
);

/** Whether a device can come or go now. */
const canPlug = ({ vm }: VmProps, hot: boolean) =>
  !isBusy(vm) && !isSaved(vm.state) && (isStopped(vm.state) || (hot && isLive(vm.state)));

function Notices({ vm, storage }: Props) {
  const missing = [...storage.disks, ...storage.drives].flatMap(({ medium }) =>
    medium?.missing ? medium : [],
  );
  return (
    <>
      {missing.map(({ kind, name, path, changes }) => (
        <Callout
          key={path}
          tone="warning"
          message={`VirtualBox cannot read ${changes ? `a file of ${name}` : path}.`}
          nextStep={`Put it back, or ${kind === 'disk' ? 'detach the disk' : 'eject the disc'}.`}
        />
      ))}
      {isSaved(vm.state) && (
        <Callout
          message="The storage of a saved VM cannot be changed."
          nextStep="Start it, or discard its saved state."
        >
          <DiscardButton vm={vm} />
        </Callout>
      )}
      {isLive(vm.state) && (
        <Callout
          message={
            storage.sparePort
              ? 'While it runs, a device can be added to a spare port, and one that is hot-pluggable taken away.'
              : 'While it runs, a device can be added only to a spare SATA or USB port, and it has none.'
          }
          nextStep="Shut it down for the rest."
        />
      )}
    </>
  );
}

function Disks({ vm, storage }: Props) {
  const [dialog, setDialog] = useState<
    'add' | { readonly Dialog: typeof GrowDialog; readonly disk: VmStorage['disks'][number] }
  >();
  const close = () => setDialog(undefined);
  const add = (
    <Button icon={Plus} disabled={!canPlug({ vm }, storage.sparePort)} onClick={() => setDialog('add')}>
      Add a disk…
    </Button>
  );
  return (
    <Panel title="Disks" actions={add}>
      {storage.disks.length === 0 && <p class="muted">It has no disk.</p>}
      <ul class="entries">
        {storage.disks.map((disk) => {
          const { id, medium, hotPluggable } = disk;
          const others = medium.usedBy.filter((other) => other.id !== vm.id);
          const actions = (
            <>
              <IconButton
                icon={Expand}
                label={`Grow ${medium.name}`}
                disabled={!canPlug({ vm }, false) || medium.fixed || medium.missing}
                onClick={() => setDialog({ Dialog: GrowDialog, disk })}
              />
              <IconButton
                icon={Unplug}
                label={`Detach ${medium.name}`}
                disabled={!canPlug({ vm }, hotPluggable)}
                onClick={() => setDialog({ Dialog: DetachDialog, disk })}
              />
            </>
          );
          return (
            <MediumEntry key={id} medium={medium} actions={actions}>
              <p>
                {placeOf(disk)}
                {hotPluggable && ', hot-pluggable'}
              </p>
              {others.length > 0 && (
                <p>
                  Also used by <VmLinks vms={others} tab="storage" />
                </p>
              )}
            </MediumEntry>
          );
        })}
      </ul>
      {dialog === 'add' ? (
        <AddDiskDialog vm={vm} storage={storage} onClose={close} />
      ) : (
        dialog && <dialog.Dialog vm={vm} disk={dialog.disk} onClose={close} />
      )}
    </Panel>
  );
}

function OpticalDrives({ vm, storage }: Props) {
  const add = (
    <Button
      icon={Plus}
      disabled={!canPlug({ vm }, storage.sparePort)}
      onClick={() => run(vm, 'POST /api/machines/:id/drives', { body: {} })}
    >
      Add a drive
    </Button>
  );
  const removal = (id: string): ComponentChildren => {
    const drive = storage.drives.find((each) => each.id === id)!;
    return (
      <IconButton
        icon={Unplug}
        label={`Remove the drive at ${placeOf(drive)}`}
        disabled={!canPlug({ vm }, drive.hotPluggable)}
        onClick={() => run(vm, 'DELETE /api/machines/:id/drives/:drive', { drive: id })}
      />
    );
  };
  const drives = storage.drives.map((drive) => ({ ...drive, medium: drive.medium?.name }));
  return (
    <Panel title="Optical drives" actions={add}>
      {drives.length === 0 ? (
        <p class="muted">It has no optical drive.</p>
      ) : (
        <Drives vm={vm} drives={drives} actionsOf={removal} />
      )}
    </Panel>
  );
}
