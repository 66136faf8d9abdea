import { z } from 'zod';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import { snapshotRequest } from '../schemas.ts';
import { answerTask, asVm, taskRouteSchema } from '../task-route.ts';

export function addSnapshotRoutes(http: HttpServer): void {
  const params = machineParams.extend({ snapshot: z.guid() });
  http.post(
    '/api/machines/:id/snapshots',
    {
      config: { access: 'administer' },
      schema: { ...taskRouteSchema, summary: 'Take a snapshot', body: snapshotRequest },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Taking a snapshot', (backend, operation) =>
        backend.snapshots.take(vm.uuid, request.body, operation),
      );
      return answerTask(request, reply, started);
    },
  );
  http.post(
    '/api/machines/:id/snapshots/:snapshot/restore',
    {
      config: { access: 'administer' },
      schema: { ...taskRouteSchema, summary: 'Put a stopped VM back to a snapshot', params },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      if (isLive(vm.info.state)) {
        throw new HttpError(
          409,
          `${vm.info.name} has to be stopped to restore a snapshot.`,
          'Shut it down or power it off first.',
        );
      }
      const started = vm.startTask('Restoring a snapshot', (backend, operation) =>
        backend.snapshots.restore(vm.uuid, request.params.snapshot, operation),
      );
      return answerTask(request, reply, started);
    },
  );
  http.delete(
    '/api/machines/:id/snapshots/:snapshot',
    {
      config: { access: 'administer' },
      schema: { ...taskRouteSchema, summary: 'Delete a snapshot', params },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Deleting a snapshot', (backend, operation) =>
        backend.snapshots.delete(vm.uuid, request.params.snapshot, operation),
      );
      return answerTask(request, reply, started);
    },
  );
}
