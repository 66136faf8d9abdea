import type { FastifyReply, FastifyRequest } from 'fastify';
import { HttpError } from '../core/http/http-error.ts';
import type { Machine } from '../core/machines/machine.ts';
import { machineParams } from '../core/machines/schemas.ts';
import { taskSchema, waitQuery } from './schemas.ts';
import { type StartedTask, Vm } from './vm.ts';

export function asVm(machine: Machine | undefined): Vm {
  if (machine instanceof Vm) return machine;
  throw new HttpError(404, 'That is not a VirtualBox VM.', 'Choose a machine whose kind is "virtualbox".');
}

/** What every route that starts a task has in its schema. */
export const taskRouteSchema = {
  params: machineParams,
  querystring: waitQuery,
  response: { 200: taskSchema, 202: taskSchema },
};

export async function answerTask(
  request: FastifyRequest,
  reply: FastifyReply,
  { task, finished }: StartedTask,
) {
  if (waitQuery.parse(request.query).wait === 'true') return finished;
  reply.code(202);
  return task;
}
