import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Task } from '../../../protocol/api/tasks.ts';
import { notAVm } from '../../../protocol/failures/virtualbox.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { Vm, type VmTask } from '../vm.ts';

type TaskRequest = FastifyRequest<{ Querystring: { wait?: string | undefined } }>;

export function asVm(machine: Machine | undefined): Vm {
  if (machine instanceof Vm) return machine;
  throw notAVm.error();
}

/** Starts a task on the VM in the route's path, and answers at once or at its end. */
export async function runTask(request: TaskRequest, reply: FastifyReply, plan: VmTask): Promise<Task> {
  const permission = request.routeOptions.config.access as Permission;
  const { task, finished } = await asVm(request.machine).startTask(plan, request.principal, permission);
  if (request.query.wait === 'true') return finished;
  reply.code(202);
  return task;
}
