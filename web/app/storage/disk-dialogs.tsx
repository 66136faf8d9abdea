import { useState } from 'preact/hooks';
import type { VmStorage } from '../../../protocol/api/storage.ts';
import { DISK_MB } from '../../../protocol/virtualbox/limits.ts';
import { formatMb, MB_PER_GB } from '../../../protocol/virtualbox/sizes.ts';
import { Select, Switch, TextField, VERBATIM } from '../ui/fields.tsx';
import { TaskProgress } from '../virtualbox/task-notices.tsx';
import { attempt } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { TaskDialog } from './parts.tsx';

const NEW_DISK_GB = 20;
/** Neither can be a full path. */
const [NEW, BY_PATH] = ['new', 'path'];

type DialogProps = VmProps & { onClose(): void };
export type Disk = VmStorage['disks'][number];

const toMb = (gb: string) => Math.round(Number(gb) * MB_PER_GB);

const SizeField = (props: { value: string; hint: string; onChange(value: string): void }) => (
  <TextField
    label="Size in GB"
    type="number"
    step="any"
    min={0.01}
    max={DISK_MB.max / MB_PER_GB}
    required
    {...props}
  />
);

export function AddDiskDialog({ vm, storage, onClose }: DialogProps & { storage: VmStorage }) {
  const [source, setSource] = useState(NEW);
  const [size, setSize] = useState(String(NEW_DISK_GB));
  const [fixed, setFixed] = useState(false);
  const [path, setPath] = useState('');
  const [controller, setController] = useState('');
  const disk = source === NEW ? { sizeMb: toMb(size), fixed } : { path: source === BY_PATH ? path : source };
  const sources = [
    { value: NEW, label: 'A new disk' },
    ...storage.spare.map(({ path, name, changes, capacityMb }) => ({
      value: path,
      label: `${name}${changes ? ', with its changes' : ''} (${formatMb(capacityMb)})`,
    })),
    { value: BY_PATH, label: 'Another file on the host' },
  ];
  const hint = storage.spare.find((each) => each.path === source)?.path;
  return (
    <TaskDialog
      title={`Add a disk to “${vm.name}”`}
      action={source === NEW ? 'Add' : 'Attach'}
      run={() =>
        attempt(vm, 'POST /api/machines/:id/disks', {
          body: { ...disk, controller: controller || undefined },
        })
      }
      progress={<TaskProgress vm={vm} />}
      onClose={onClose}
    >
      <Select label="Disk" hint={hint} value={source} options={sources} onChange={setSource} />
      {source === NEW && (
        <>
          <SizeField hint={`It is kept in ${storage.folder}.`} value={size} onChange={setSize} />
          <Switch
            label="Take all its space now"
            hint="Otherwise its file grows with use. A fixed disk cannot be made larger later."
            checked={fixed}
            onChange={setFixed}
          />
        </>
      )}
      {source === BY_PATH && (
        <TextField
          label="Path"
          hint="Of a VDI, VMDK or VHD file."
          required
          value={path}
          onChange={setPath}
          {...VERBATIM}
        />
      )}
      {storage.controllers.length > 1 && (
        <Select
          label="Controller"
          value={controller}
          options={[
            { value: '', label: 'One that suits' },
            ...storage.controllers.map((name) => ({ value: name, label: name })),
          ]}
          onChange={setController}
        />
      )}
    </TaskDialog>
  );
}

export function GrowDialog({ vm, disk: { id, medium }, onClose }: DialogProps & { disk: Disk }) {
  const [size, setSize] = useState(String(Math.ceil((2 * medium.capacityMb) / MB_PER_GB)));
  return (
    <TaskDialog
      title={`Grow “${medium.name}”`}
      action="Grow"
      run={() =>
        attempt(vm, 'PATCH /api/machines/:id/disks/:disk', { disk: id, body: { sizeMb: toMb(size) } })
      }
      progress={<TaskProgress vm={vm} />}
      onClose={onClose}
    >
      <SizeField
        hint={`It holds ${formatMb(medium.capacityMb)} now, and can never shrink.`}
        value={size}
        onChange={setSize}
      />
      <p class="muted">The guest then has to grow its partition. Snapshots keep the size that they had.</p>
    </TaskDialog>
  );
}

export function DetachDialog({ vm, disk: { id, medium, deletable }, onClose }: DialogProps & { disk: Disk }) {
  const [deleting, setDeleting] = useState(false);
  const query = { files: deleting ? 'delete' : 'keep' } as const;
  return (
    <TaskDialog
      title={`Detach “${medium.name}” from “${vm.name}”?`}
      action={deleting ? 'Delete the disk' : 'Detach'}
      danger={deleting}
      run={() => attempt(vm, 'DELETE /api/machines/:id/disks/:disk', { disk: id, query })}
      onClose={onClose}
    >
      <p class="muted">
        {deleting
          ? `${medium.path} is deleted, with all that is in it.`
          : 'Its file stays on the host, and can be attached again.'}
      </p>
      <Switch
        label="Delete its file too"
        hint={deletable ? undefined : 'It cannot be: a snapshot or another VM needs it.'}
        checked={deleting}
        disabled={!deletable}
        onChange={setDeleting}
      />
    </TaskDialog>
  );
}
