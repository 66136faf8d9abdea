import { signal } from '@preact/signals';
import { useEffect, useState } from 'preact/hooks';
import type { TaskRecord } from '../../../protocol/api/tasks.ts';
import { NEW_VM_TASKS } from '../../../protocol/virtualbox/new-vm.ts';
import { storedRecord } from '../stored.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { useRequest } from '../use-request.tsx';
import { TaskBar } from '../virtualbox/task-notices.tsx';
import { wasCancelled } from '../virtualbox/tasks.ts';
import { useTick } from '../virtualbox/use-tick.ts';
import { shownDialog } from './state.ts';

const POLL_MS = 1000;
const SHOW_FAILURE_MS = 24 * 3_600_000;
const MAX_DISMISSED = 50;
const MAX_FAILURES = 3;

const stored = storedRecord<true>('vrdp-web.dismissed-tasks', 1, 'tasks');
const dismissed = signal(Object.keys(stored.load() ?? {}));

export function dismissTask(id: string): void {
  dismissed.value = [...dismissed.value, id];
  stored.update((entries) => [...entries.slice(1 - MAX_DISMISSED), [id, true]]);
}

/** The tasks that have no VM yet to be shown on: those that run, and those that failed while nobody looked. */
export function CreationNotices() {
  const [following, setFollowing] = useState(false);
  const hidden = shownDialog.value !== undefined;
  const query = { kinds: Object.values(NEW_VM_TASKS).join() };
  const { value: tasks = [] } = useRequest(
    'GET /api/tasks',
    { query },
    `${hidden} ${useTick(following ? POLL_MS : undefined)}`,
  );
  const running = tasks.filter(({ status }) => status === 'running');
  useEffect(() => setFollowing(running.length > 0), [running.length]);
  if (hidden) return null;

  // Only the latest attempt at a name counts.
  const latest = tasks.filter(
    (task) => tasks.find((each) => each.parameters.name === task.parameters.name) === task,
  );
  const failed = latest.filter(
    ({ id, error, endedAt = '' }) =>
      error &&
      !wasCancelled(error) &&
      !dismissed.value.includes(id) &&
      Date.now() - Date.parse(endedAt) < SHOW_FAILURE_MS,
  );
  return (
    <>
      {running.map((task) => (
        <TaskBar key={task.id} task={{ ...task, label: titleOf(task) }} mayCancel />
      ))}
      {failed.slice(0, MAX_FAILURES).map((task) => (
        <Failed key={task.id} task={task} />
      ))}
    </>
  );
}

const titleOf = ({ label, parameters }: TaskRecord) => `${label} “${parameters.name}”`;

function Failed({ task }: { task: TaskRecord }) {
  const { code, message, nextStep } = task.error!;
  const interrupted = code === 'task-interrupted';
  return (
    <Callout
      tone="danger"
      message={`${titleOf(task)} ${interrupted ? 'was interrupted' : 'failed'}. ${message}`}
      nextStep={
        interrupted ? 'If the VM is listed, it may be half made: delete it, and begin again.' : nextStep
      }
    >
      <Button variant="ghost" onClick={() => dismissTask(task.id)}>
        Dismiss
      </Button>
    </Callout>
  );
}
