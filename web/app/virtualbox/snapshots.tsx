import { Camera, History, Pencil, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { may } from '../session.ts';
import { formatMoment } from '../times.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Badge } from '../ui/status.tsx';
import { RestoreDialog } from './restore.tsx';
import { SnapshotForm, type SnapshotTexts } from './snapshot-form.tsx';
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
        <SnapshotForm
          initial={{ name: suggestName(snapshots), description: '' }}
          action="Take snapshot"
          busy={isBusy(vm)}
          save={(body) => run(vm, 'POST /api/machines/:id/snapshots', { body })}
          onClose={() => setTaking(false)}
        />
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
  const { name, description, current, live, takenAt } = snapshot;
  /** As it was when the form was opened. */
  const [editing, setEditing] = useState<Snapshot>();
  const [restoring, setRestoring] = useState(false);
  const busy = isBusy(vm);
  return (
    <div class={current ? 'snapshot current' : 'snapshot'}>
      {editing ? (
        <div class="grow">
          <SnapshotForm
            initial={editing}
            action="Save"
            busy={busy}
            save={(texts) => edit(vm, editing, texts)}
            onClose={() => setEditing(undefined)}
          />
        </div>
      ) : (
        <div class="grow">
          <strong>{name}</strong> {current && <Badge tone="accent">Current</Badge>}{' '}
          {live && <Badge>Live</Badge>}
          {takenAt && (
            <p class="muted small">
              <time dateTime={takenAt}>{formatMoment(takenAt)}</time>
            </p>
          )}
          {description && <p class="muted small vm-text">{description}</p>}
        </div>
      )}
      <div class="snapshot-actions" hidden={Boolean(editing)}>
        <IconButton
          icon={History}
          label={`Restore ${name}`}
          disabled={busy || !may(vm, 'restore')}
          onClick={() => setRestoring(true)}
        />
        {may(vm, 'administer') && (
          <>
            <IconButton
              icon={Pencil}
              label={`Edit ${name}`}
              disabled={busy}
              onClick={() => setEditing(snapshot)}
            />
            <IconButton
              icon={Trash2}
              label={`Delete ${name}`}
              disabled={busy}
              onClick={() => remove(vm, snapshot)}
            />
          </>
        )}
      </div>
      {restoring && <RestoreDialog vm={vm} snapshot={snapshot} onClose={() => setRestoring(false)} />}
    </div>
  );
}

/** Sends only what was changed, so that it undoes nothing that someone else has changed meanwhile. */
async function edit(vm: VmSummary, before: Snapshot, texts: SnapshotTexts): Promise<boolean> {
  const changes = Object.entries(texts).filter(([key, text]) => text !== before[key as keyof SnapshotTexts]);
  const input = { snapshot: before.id, body: Object.fromEntries(changes) };
  return changes.length === 0 || run(vm, 'PATCH /api/machines/:id/snapshots/:snapshot', input);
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

function suggestName(snapshots: readonly Snapshot[]): string {
  const numbers = snapshots.map(({ name }) => Number(/^Snapshot (\d{1,9})$/.exec(name)?.[1] ?? 0));
  return `Snapshot ${Math.max(snapshots.length, ...numbers) + 1}`;
}
