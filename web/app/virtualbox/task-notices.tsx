import { signal } from '@preact/signals';
import { Trash2, TriangleAlert } from 'lucide-preact';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import { isSaved, isStopped } from '../../../protocol/virtualbox/states.ts';
import { FailureLine, SettingLink } from '../logs/failed-start.tsx';
import { request } from '../request.ts';
import { detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { power } from './power.ts';
import { isBusy, wasCancelled } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

export const TaskProgress = ({ vm }: VmProps) =>
  vm.task?.status === 'running' && (
    <TaskBar
      task={vm.task}
      mayCancel={
        vm.task.kind.startsWith('power.') ? may(vm, 'power') : may(vm, 'administer') || may(vm, 'configure')
      }
    />
  );

export function TaskBar({ task, mayCancel }: { task: Task; mayCancel: boolean }) {
  const cancel = () =>
    request('POST /api/tasks/:task/cancel', { task: task.id }).catch(toastErrorOf(`cancel ${task.id}`));
  return (
    <div class="row vm-task">
      <div class="grow">
        <span class="small muted">
          {task.label}… {task.percent !== undefined && `${task.percent}%`}
        </span>
        <Progress label={task.label} percent={task.percent} />
      </div>
      {task.cancellable && mayCancel && (
        <Button variant="ghost" aria-label={`Cancel: ${task.label}`} onClick={cancel}>
          Cancel
        </Button>
      )}
    </div>
  );
}

export const DiscardButton = ({ vm }: VmProps) =>
  isSaved(vm.state) &&
  may(vm, 'power') && (
    <Button icon={Trash2} disabled={isBusy(vm)} onClick={() => power(vm, 'discard')}>
      Discard saved state…
    </Button>
  );

const dismissed = signal<readonly string[]>([]);

/** The latest task's, so that it is seen after a reload too. A failed start is forgotten once the VM runs. */
function failureOf({ task, state }: VmSummary) {
  if (!task?.error || wasCancelled(task.error) || dismissed.value.includes(task.id)) return undefined;
  return task.kind === 'power.start' && !isStopped(state) ? undefined : { ...task, error: task.error };
}

export function TaskFailure({ vm }: VmProps) {
  const task = failureOf(vm);
  if (!task) return null;
  const { code, message, nextStep } = task.error;
  const dismiss = () => {
    dismissed.value = [...dismissed.value, task.id];
  };
  const start = task.kind === 'power.start';
  const evidence = start && may(vm, 'administer') && <FailureLine vm={vm} task={task} />;
  return (
    <Callout
      tone="danger"
      message={`${task.label} failed. ${message}`}
      nextStep={nextStep}
      evidence={evidence}
    >
      {start && <SettingLink vm={vm} task={task} />}
      {code === 'saved-state' && <DiscardButton vm={vm} />}
      <Button variant="ghost" onClick={dismiss}>
        Dismiss
      </Button>
    </Callout>
  );
}

export function CardFailure({ vm }: VmProps) {
  const task = failureOf(vm);
  return (
    task && (
      <a class="vm-warning small" href={detailsHref(vm.id)} title={task.error.message}>
        <TriangleAlert />
        {task.label} failed
      </a>
    )
  );
}
