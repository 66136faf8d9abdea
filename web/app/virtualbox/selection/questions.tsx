/** What is asked before an action on several VMs. Each shows the plan for them as they are now. */
import { useEffect, useState } from 'preact/hooks';
import type { VmSummary } from '../../../../protocol/api/machines.ts';
import type { Snapshot } from '../../../../protocol/api/virtualbox.ts';
import { type Failure, FailureError } from '../../../../protocol/failures/failure.ts';
import type { Permission } from '../../../../protocol/relay/permission.ts';
import { DEFAULT_SHUTDOWN_SECONDS, VMS_AT_ONCE } from '../../../../protocol/virtualbox/limits.ts';
import { snapshotNamed } from '../../../../protocol/virtualbox/named.ts';
import { isLive, type PowerAction, powerActionsIn } from '../../../../protocol/virtualbox/states.ts';
import { describeState } from '../../machines/state.ts';
import { type ApiError, request } from '../../request.ts';
import { may } from '../../session.ts';
import { formatMoment } from '../../times.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Select } from '../../ui/fields.tsx';
import { Progress } from '../../ui/progress.tsx';
import { usePeopleWarnings } from '../people.ts';
import { POWER_COMMANDS } from '../power.ts';
import { mayLeaveOff, restore } from '../restore.tsx';
import { SnapshotFields } from '../snapshot-form.tsx';
import { attempt } from '../tasks.ts';
import { eachInTurn, type Step } from './batch.ts';
import { countVms, Plan } from './steps.tsx';

export interface QuestionProps {
  readonly vms: readonly VmSummary[];
  begin(title: string, steps: readonly Step[], atOnce?: number): void;
  onClose(): void;
}

const lacking = (vm: VmSummary, permission: Permission): Step | undefined =>
  may(vm, permission) ? undefined : { vm, note: `You lack the “${permission}” permission for it.` };

export const toRun = (steps: readonly Step[]): VmSummary[] =>
  steps.filter(({ run }) => run).map(({ vm }) => vm);

export function powerStep(vm: VmSummary, action: PowerAction): Step {
  if (!powerActionsIn(vm.state).includes(action)) return { vm, note: describeState(vm).label };
  const body = { action, timeoutSeconds: action === 'shutdown' ? DEFAULT_SHUTDOWN_SECONDS : undefined };
  return lacking(vm, 'power') ?? { vm, run: () => attempt(vm, 'POST /api/machines/:id/power', { body }) };
}

export function PowerQuestion({ vms, action, begin, onClose }: QuestionProps & { action: PowerAction }) {
  const { label, risk, danger } = POWER_COMMANDS[action];
  const steps = vms.map((vm) => powerStep(vm, action));
  const affected = toRun(steps);
  const warnings = usePeopleWarnings(affected);
  // A shutdown costs the host nothing but waiting.
  const go = () => begin(label, steps, action === 'shutdown' ? steps.length : VMS_AT_ONCE);
  const actions = (
    <>
      <Button autofocus onClick={onClose}>
        Cancel
      </Button>
      <Button
        variant={danger ? 'danger' : 'primary'}
        disabled={!warnings || affected.length === 0}
        onClick={go}
      >
        {label}
      </Button>
    </>
  );
  return (
    <Dialog title={`${label}: ${countVms(affected)}?`} wide onClose={onClose} actions={actions}>
      <p class="muted">{risk}</p>
      <Plan steps={steps} warnings={warnings} />
    </Dialog>
  );
}

export function TakeQuestion({ vms, begin, onClose }: QuestionProps) {
  const [body, setBody] = useState({ name: '', description: '' });
  const steps = vms.map(
    (vm) =>
      lacking(vm, 'administer') ?? {
        vm,
        run: () => attempt(vm, 'POST /api/machines/:id/snapshots', { body }),
      },
  );
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="primary">
        Take snapshots
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Take a snapshot of ${countVms(toRun(steps))}`}
      wide
      onClose={onClose}
      onSubmit={() => begin(`Take “${body.name}”`, steps)}
      actions={actions}
    >
      <SnapshotFields value={body} onChange={setBody} />
      <Plan steps={steps} />
    </Dialog>
  );
}

/** Each VM's snapshots by its id, or why they could not be read. Undefined until all are known. */
function useSnapshots(vms: readonly VmSummary[]) {
  const [known, setKnown] = useState<ReadonlyMap<string, readonly Snapshot[] | Failure>>();
  useEffect(() => {
    const found = new Map<string, readonly Snapshot[] | Failure>();
    let wanted = true;
    void eachInTurn(vms, VMS_AT_ONCE, async ({ id }) => {
      if (!wanted) return;
      const answer = request('GET /api/machines/:id/details', { id });
      found.set(
        id,
        await answer.then(
          ({ snapshots }) => snapshots,
          (error: ApiError) => error,
        ),
      );
    }).then(() => wanted && setKnown(found));
    return () => {
      wanted = false;
    };
  }, [vms.map(({ id }) => id).join()]);
  return known;
}

function restoreStep(
  vm: VmSummary,
  snapshots: readonly Snapshot[] | Failure,
  name: string,
  start: boolean,
): Step {
  if ('code' in snapshots) return { vm, note: snapshots.message };
  try {
    const snapshot = snapshotNamed(snapshots, name);
    const notes = [
      snapshot.takenAt && `Back to ${formatMoment(snapshot.takenAt)}.`,
      isLive(vm.state) && 'It is powered off first.',
    ];
    return { vm, note: notes.filter(Boolean).join(' '), run: () => restore(vm, snapshot, start) };
  } catch (error) {
    if (!(error instanceof FailureError)) throw error;
    const several = error.failure.code === 'ambiguous-name';
    return {
      vm,
      note: several ? 'It has several of that name. Restore one from its own page.' : error.failure.message,
    };
  }
}

/** Those that most VMs have come first. */
function namesIn(lists: Iterable<readonly Snapshot[] | Failure>): [name: string, vms: number][] {
  const counts = new Map<string, number>();
  for (const list of lists) {
    for (const name of new Set('code' in list ? [] : list.map((each) => each.name))) {
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  }
  return [...counts].sort(([, a], [, b]) => b - a);
}

export function RestoreQuestion({ vms, begin, onClose }: QuestionProps) {
  const known = useSnapshots(vms.filter((vm) => may(vm, 'restore')));
  const names = namesIn(known?.values() ?? []);
  const [name = names[0]?.[0] ?? '', setName] = useState<string>();
  const stepsTo = (start: boolean) =>
    vms.map((vm) => lacking(vm, 'restore') ?? restoreStep(vm, known?.get(vm.id) ?? [], name, start));
  const steps = stepsTo(true);
  const affected = toRun(steps);
  const warnings = usePeopleWarnings(vms);
  const disabled = !warnings || affected.length === 0;
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      {affected.every(mayLeaveOff) && (
        <Button disabled={disabled} onClick={() => begin(`Restore “${name}”`, stepsTo(false))}>
          Restore
        </Button>
      )}
      <Button
        variant="danger"
        disabled={disabled}
        onClick={() => begin(`Restore “${name}” and start`, steps)}
      >
        Restore and start
      </Button>
    </>
  );
  const options = names.map(([value, count]) => ({ value, label: `${value} (${count} of ${vms.length})` }));
  const unread = steps.filter(({ vm }) => !Array.isArray(known?.get(vm.id)));
  return (
    <Dialog title="Restore a snapshot" wide onClose={onClose} actions={actions}>
      {!known ? (
        <Progress label="Reading their snapshots" />
      ) : names.length === 0 ? (
        <>
          <p class="muted">No snapshot was found.</p>
          <Plan steps={unread} />
        </>
      ) : (
        <>
          <Select label="Snapshot" value={name} options={options} onChange={setName} />
          <p class="muted">
            Each VM's present state, with every change to its disks since its current snapshot, is lost.
          </p>
          <Plan steps={steps} warnings={warnings} />
        </>
      )}
    </Dialog>
  );
}
