import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Task } from '../../../protocol/api/tasks.ts';
import { changingHands, notAVm } from '../../../protocol/failures/virtualbox.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { StartedTask, TaskPlan } from '../../core/tasks/tasks.ts';
import { requireReachable } from '../capability.ts';
import { Vm, type VmHost, type VmTask } from '../vm.ts';

type TaskRequest = FastifyRequest<{ Querystring: { wait?: string | undefined } }>;

export function asVm(machine: Machine | undefined): Vm {
  if (machine instanceof Vm) return machine;
  throw (machine?.summary.kind === 'virtualbox' ? changingHands : notAVm).error();
}

/** Starts a task on the VM in the route's path, and answers at once or at its end. */
export async function runTask(request: TaskRequest, reply: FastifyReply, plan: VmTask): Promise<Task> {
  const permission = request.routeOptions.config.access as Permission;
  return answer(request, reply, await asVm(request.machine).startTask(plan, request.principal, permission));
}

export type HostTask = Omit<TaskPlan, 'by' | 'permission' | 'machine' | 'host'>;

/** The same for a task that belongs to no VM, or to none yet. */
export async function runHostTask(
  request: TaskRequest,
  reply: FastifyReply,
  host: VmHost,
  plan: HostTask,
): Promise<Task> {
  requireReachable(host);
  const permission = request.routeOptions.config.access as Permission;
  const started = await host.tasks.start({
    ...plan,
    by: request.principal,
    permission,
    host: host.settings.id,
  });
  return answer(request, reply, started);
}

async function answer(
  request: TaskRequest,
  reply: FastifyReply,
  { task, finished }: StartedTask,
): Promise<Task> {
  if (request.query.wait === 'true') return finished;
  reply.code(202);
  return task;
}
