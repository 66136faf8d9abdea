import { effect } from '@preact/signals';
import { isVm, type Problem, type Task, type VmSummary } from '../../../protocol/virtualbox/api.ts';
import { type ApiError, api, machinePath } from '../api.ts';
import { machines } from '../machines/store.ts';
import { toast } from '../ui/toast.tsx';

export const isBusy = ({ task }: VmSummary): boolean => task?.status === 'running';

export function findVm(id: string): VmSummary | undefined {
  const machine = machines.value?.get(id);
  return machine && isVm(machine) ? machine : undefined;
}

type Request = Parameters<typeof api>[1];

/** Starts a task, and resolves at its end to what went wrong, if anything did. */
export async function attempt(id: string, path: string[], request?: Request): Promise<Problem | undefined> {
  const earlier = findVm(id)?.task?.id;
  try {
    const task = await api<Task>(machinePath(id, ...path), { method: 'POST', ...request });
    return await outcome(id, task, earlier);
  } catch (error) {
    return error as ApiError;
  }
}

/** The same, with a failure shown. Resolves to whether it worked. */
export async function run(vm: VmSummary, path: string[], request?: Request): Promise<boolean> {
  const problem = await attempt(vm.id, path, request);
  if (problem)
    toast({ level: 'error', message: `${vm.name}: ${problem.message}`, nextStep: problem.nextStep });
  return !problem;
}

const LOST_SIGHT = { message: 'How that ended is not known.', nextStep: "Check the VM's state." };

/** From the live list: a request that waited would be cut off by a proxy long before a disk is merged. */
function outcome(id: string, started: Task, earlier: string | undefined): Promise<Problem | undefined> {
  let stop: () => void;
  return new Promise<Problem | undefined>((resolve) => {
    let seen = false;
    stop = effect(() => {
      const vm = findVm(id);
      if (vm?.task?.id === started.id) {
        seen = true;
        if (!isBusy(vm)) resolve(vm.task.error);
      } else if (!vm || seen || vm.task?.id !== earlier) resolve(LOST_SIGHT);
    });
  }).finally(() => stop());
}
