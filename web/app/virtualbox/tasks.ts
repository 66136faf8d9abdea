import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { machines } from '../machines/store.ts';
import {
  type Answer,
  type ApiError,
  type Arguments,
  type Input,
  type RouteName,
  request,
} from '../request.ts';
import { toast } from '../ui/toast.tsx';

const ASK_AGAIN_MS = 2000;

type TaskRoute = { [Name in RouteName]: Answer<Name> extends Task ? Name : never }[RouteName];
type TaskInput<Name extends TaskRoute> = Omit<Input<Name>, 'id'>;

export const isBusy = ({ task }: VmSummary): boolean => task?.status === 'running';

export const wasCancelled = ({ code }: Failure): boolean => code === 'task-cancelled';

export function findVm(id: string): VmSummary | undefined {
  const machine = machines.value?.get(id);
  return machine && isVm(machine) ? machine : undefined;
}

/** A second click comes before the list shows the first one's task, and shares its outcome. */
const underWay = new Map<string, Promise<Failure | undefined>>();

/** Starts a task, and resolves at its end to what went wrong, if anything did. */
export function attempt<Name extends TaskRoute>(
  { id }: VmSummary,
  name: Name,
  input: TaskInput<Name>,
): Promise<Failure | undefined> {
  const key = JSON.stringify([id, name, input]);
  const outcome =
    underWay.get(key) ??
    request(name, ...([{ ...input, id }] as unknown as Arguments<Name>))
      .then((task) => follow(id, task as Task))
      .catch((error: ApiError) => error)
      .finally(() => underWay.delete(key));
  underWay.set(key, outcome);
  return outcome;
}

/** The same, with a failure shown. Resolves to whether it worked. */
export async function run<Name extends TaskRoute>(
  vm: VmSummary,
  name: Name,
  input: TaskInput<Name>,
): Promise<boolean> {
  const failure = await attempt(vm, name, input);
  if (failure && !wasCancelled(failure)) toastFailure(vm, failure);
  return !failure;
}

export const toastFailure = (vm: VmSummary, { message, nextStep }: Failure): void =>
  toast({ level: 'error', message: `${vm.name}: ${message}`, nextStep });

/** Mostly from the live list: a request that waited would be cut off by a proxy long before a disk is merged. */
async function follow(vmId: string, started: Task): Promise<Failure | undefined> {
  let task = started;
  while (task.status === 'running') {
    await nextListChange();
    const shown = findVm(vmId)?.task;
    task = shown?.id === task.id ? shown : await request('GET /api/tasks/:task', { task: task.id });
  }
  return task.error;
}

function nextListChange(): Promise<void> {
  const before = machines.peek();
  let stop = () => {};
  return new Promise<void>((resolve) => {
    setTimeout(resolve, ASK_AGAIN_MS);
    stop = machines.subscribe((now) => now !== before && resolve());
  }).finally(() => stop());
}
