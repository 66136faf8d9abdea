import { Camera, History, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { MAX_SNAPSHOT_DESCRIPTION, MAX_SNAPSHOT_NAME } from '../../../protocol/virtualbox/limits.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { may } from '../session.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { TextArea, TextField } from '../ui/fields.tsx';
import { Badge } from '../ui/status.tsx';
import { isBusy, run } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

interface TreeProps extends VmProps {
  readonly snapshots: readonly Snapshot[];
}

export function Snapshots({ vm, snapshots }: TreeProps) {
  const [taking, setTaking] = useState(false);
  return (
    <>
      {snapshots.length === 0 ? (
        <p class="muted">It has no snapshots. A snapshot lets you put the VM back as it is now.</p>
      ) : (
        <div class="snapshot-tree">
          <Branches vm={vm} snapshots={snapshots} />
        </div>
      )}
      {taking ? (
        <TakeForm vm={vm} snapshots={snapshots} onClose={() => setTaking(false)} />
      ) : (
        <div class="row">
          <Button
            icon={Camera}
            disabled={isBusy(vm) || !may(vm, 'administer')}
            onClick={() => setTaking(true)}
          >
            Take a snapshot…
          </Button>
        </div>
      )}
    </>
  );
}

/** Only a fork is indented, so that a long line of descent stays on the page. */
function Branches({ vm, snapshots, parent }: TreeProps & { parent?: string }) {
  const childrenOf = (id: string | undefined) => snapshots.filter((snapshot) => snapshot.parent === id);
  return childrenOf(parent).map((first) => {
    const line = [first];
    for (let next = childrenOf(first.id); next.length === 1; next = childrenOf(next[0]!.id))
      line.push(next[0]!);
    const last = line.at(-1)!;
    return (
      <ol key={first.id}>
        {line.map((snapshot) => (
          <li key={snapshot.id}>
            <SnapshotRow vm={vm} snapshot={snapshot} />
            {snapshot === last && <Branches vm={vm} snapshots={snapshots} parent={last.id} />}
          </li>
        ))}
      </ol>
    );
  });
}

function SnapshotRow({ vm, snapshot }: VmProps & { snapshot: Snapshot }) {
  const { name, description, current } = snapshot;
  const mayRestore = may(vm, 'restore') && (!isLive(vm.state) || may(vm, 'power'));
  return (
    <div class={current ? 'snapshot current' : 'snapshot'}>
      <div class="grow">
        <strong>{name}</strong> {current && <Badge tone="accent">Current</Badge>}
        {description && <p class="muted small vm-text">{description}</p>}
      </div>
      <IconButton
        icon={History}
        label={`Restore ${name}`}
        disabled={isBusy(vm) || !mayRestore}
        onClick={() => restore(vm, snapshot)}
      />
      <IconButton
        icon={Trash2}
        label={`Delete ${name}`}
        disabled={isBusy(vm) || !may(vm, 'administer')}
        onClick={() => remove(vm, snapshot)}
      />
    </div>
  );
}

async function restore(vm: VmSummary, { id, name }: Snapshot): Promise<void> {
  const live = isLive(vm.state);
  const agreed = await confirm({
    title: `Restore “${vm.name}” to “${name}”?`,
    message: `${live ? 'The VM is powered off first. ' : ''}Its present state, with every change to its disks since its current snapshot, is lost. To keep that, take a snapshot first.`,
    action: live ? 'Power off and restore' : 'Restore',
    danger: true,
  });
  const query = live ? ({ poweroff: 'true' } as const) : {};
  if (agreed) await run(vm, 'POST /api/machines/:id/snapshots/:snapshot/restore', { snapshot: id, query });
}

async function remove(vm: VmSummary, { id, name }: Snapshot): Promise<void> {
  const agreed = await confirm({
    title: `Delete “${name}” of “${vm.name}”?`,
    message:
      'The VM stays as it is, but can never be put back to this snapshot. Merging its disks may take a while.',
    action: 'Delete',
    danger: true,
  });
  if (agreed) await run(vm, 'DELETE /api/machines/:id/snapshots/:snapshot', { snapshot: id });
}

const focus = (form: HTMLFormElement | null) => form?.querySelector('input')?.select();

function suggestName(snapshots: readonly Snapshot[]): string {
  const numbers = snapshots.map(({ name }) => Number(/^Snapshot (\d{1,9})$/.exec(name)?.[1] ?? 0));
  return `Snapshot ${Math.max(snapshots.length, ...numbers) + 1}`;
}

/** It stays open after a failure, with what was typed. */
function TakeForm({ vm, snapshots, onClose }: TreeProps & { onClose(): void }) {
  const [name, setName] = useState(() => suggestName(snapshots));
  const [description, setDescription] = useState('');
  const submit = async (event: Event) => {
    event.preventDefault();
    if (!isBusy(vm) && (await run(vm, 'POST /api/machines/:id/snapshots', { body: { name, description } })))
      onClose();
  };
  return (
    <form class="stack" ref={focus} onSubmit={submit}>
      <TextField
        label="Name"
        value={name}
        onChange={setName}
        required
        pattern=".*\S.*"
        maxLength={MAX_SNAPSHOT_NAME}
      />
      <TextArea
        label="Description"
        rows={2}
        value={description}
        onChange={setDescription}
        maxLength={MAX_SNAPSHOT_DESCRIPTION}
      />
      <div class="row">
        <Button type="submit" variant="primary" busy={isBusy(vm)}>
          Take snapshot
        </Button>
        <Button onClick={onClose}>Cancel</Button>
      </div>
    </form>
  );
}
