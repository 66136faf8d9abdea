import type { ComponentChildren } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { TaskBar } from '../virtualbox/task-notices.tsx';
import { findVm, wasCancelled } from '../virtualbox/tasks.ts';
import { closeDialog } from './state.ts';
import { dismissTask } from './task-notices.tsx';

const POLL_MS = 300;
/** For the list to show the VM, which the gateway has by then. */
const MAX_LOOKS = 20;

const rest = () => new Promise((resolve) => setTimeout(resolve, POLL_MS));

interface TaskDialogProps {
  title: string;
  action: string;
  disabled: boolean;
  begin(): Promise<Task>;
  /** With the VM that the task has brought. */
  onDone(vm: VmSummary): void;
  children(busy: boolean): ComponentChildren;
}

/** A form that begins a task on a host. Closing it leaves the task to run, and to the notices above the list. */
export function TaskDialog({ title, action, disabled, begin, onDone, children }: TaskDialogProps) {
  const { busy, alert, run } = useAttempt();
  const [task, setTask] = useState<Task>();
  const open = useRef(true);
  const end = useRef<HTMLDivElement>(null);
  useEffect(
    () => () => {
      open.current = false;
    },
    [],
  );
  useEffect(() => {
    if (alert || task) end.current?.scrollIntoView({ block: 'nearest' });
  }, [Boolean(alert), Boolean(task)]);

  async function follow(): Promise<void> {
    let latest = await begin();
    while (latest.status === 'running' && open.current) {
      setTask(latest);
      await rest();
      latest = await request('GET /api/tasks/:task', { task: latest.id });
    }
    if (latest.error && wasCancelled(latest.error)) return;
    if (latest.error) {
      dismissTask(latest.id);
      throw latest.error;
    }
    const id = String(latest.result?.id);
    for (let looks = 0; looks < MAX_LOOKS && open.current && !findVm(id); looks++) await rest();
    if (!open.current) return;
    closeDialog();
    const vm = findVm(id);
    if (vm) onDone(vm);
  }

  const actions = (
    <>
      <Button onClick={closeDialog}>{busy ? 'Hide' : 'Cancel'}</Button>
      <Button type="submit" variant="primary" busy={busy} disabled={disabled}>
        {action}
      </Button>
    </>
  );
  const submit = () => disabled || run(() => follow().finally(() => setTask(undefined)));
  return (
    <Dialog title={title} wide onClose={closeDialog} onSubmit={submit} actions={actions}>
      {children(busy)}
      {(task || alert) && <div ref={end}>{task ? <TaskBar task={task} mayCancel /> : alert}</div>}
    </Dialog>
  );
}
