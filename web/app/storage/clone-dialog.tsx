import { useState } from 'preact/hooks';
import { cloneNames } from '../../../protocol/virtualbox/clone-names.ts';
import { MAX_CLONES } from '../../../protocol/virtualbox/limits.ts';
import { MAX_VM_NAME, problemWithName } from '../../../protocol/virtualbox/names.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { machines } from '../machines/store.ts';
import { Select, Switch, TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { TaskProgress } from '../virtualbox/task-notices.tsx';
import { attempt } from '../virtualbox/tasks.ts';
import { useDetails } from '../virtualbox/use-details.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { TaskDialog } from './parts.tsx';

/** A series that has been begun goes on. */
function nextNumber(name: string): number {
  const numbers = [...(machines.peek()?.values() ?? [])]
    .filter((machine) => machine.name.startsWith(`${name}-`))
    .map((machine) => Number(/^\d{1,4}$/.exec(machine.name.slice(name.length + 1))?.[0] ?? 0));
  return Math.max(0, ...numbers) + 1;
}

export function CloneDialog({ vm, onClose }: VmProps & { onClose(): void }) {
  const snapshots = useDetails(vm).value?.snapshots ?? [];
  const [typed, setTyped] = useState(`${vm.name} clone`);
  const [from, setFrom] = useState(() => nextNumber(typed));
  const [copies, setCopies] = useState('1');
  const [linked, setLinked] = useState(isLive(vm.state));
  const [snapshot, setSnapshot] = useState('');

  const name = typed.trim();
  const count = Math.min(Math.floor(Number(copies)), MAX_CLONES);
  const series = { name, ...(count > 1 && { count, from }) };
  const names = cloneNames(series);
  const problem = problemWithName(name);
  const blocked = isLive(vm.state) && !linked && !snapshot;
  const range = count > 1 ? `${names[0]} to ${names.at(-1)}` : name;

  async function clone() {
    const body = { ...series, linked, snapshot: snapshot || undefined };
    const failure = await attempt(vm, 'POST /api/machines/:id/clones', { body });
    if (failure) setFrom(nextNumber(name));
    else toast({ level: 'info', message: `Made ${range}.` });
    return failure;
  }
  function rename(text: string) {
    setTyped(text);
    setFrom(nextNumber(text.trim()));
  }

  return (
    <TaskDialog
      title={`Clone “${vm.name}”`}
      action="Clone"
      disabled={blocked || problem !== undefined}
      run={clone}
      progress={<TaskProgress vm={vm} />}
      onClose={onClose}
    >
      <TextField
        label="Name"
        hint={problem && `The name ${problem}.`}
        required
        maxLength={MAX_VM_NAME}
        value={typed}
        onChange={rename}
      />
      <TextField
        label="Copies"
        hint={count > 1 ? range : undefined}
        type="number"
        min={1}
        max={MAX_CLONES}
        required
        value={copies}
        onChange={setCopies}
      />
      {snapshots.length > 0 && (
        <Select
          label="From"
          value={snapshot}
          options={[
            { value: '', label: 'Its present state' },
            ...snapshots.map(({ id, name }) => ({ value: id, label: `The snapshot “${name}”` })),
          ]}
          onChange={setSnapshot}
        />
      )}
      <Switch
        label="Linked"
        hint={
          linked
            ? `It shares the original’s disks, so it is made at once and takes little space.${snapshot ? '' : ' The original gets a snapshot for that.'}`
            : 'Off: every disk is copied, and the clone needs nothing of the original.'
        }
        checked={linked}
        onChange={setLinked}
      />
      {blocked && (
        <Callout
          message="A running VM’s disks cannot be copied as they are."
          nextStep="Shut it down, choose a snapshot, or make a linked clone."
        />
      )}
    </TaskDialog>
  );
}
