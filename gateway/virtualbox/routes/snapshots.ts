import { permissionMissing } from '../../../protocol/failures/access.ts';
import { mustBeStopped } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import {
  deleteSnapshot,
  editSnapshot,
  findSnapshot,
  restoreSnapshot,
  takeSnapshot,
} from '../actions/snapshots.ts';
import { asVm, runTask } from './task.ts';

export function addSnapshotRoutes(http: HttpServer): void {
  route(http, 'POST /api/machines/:id/snapshots', (request, reply) =>
    runTask(request, reply, takeSnapshot(asVm(request.machine), request.body)),
  );
  route(http, 'PATCH /api/machines/:id/snapshots/:snapshot', async (request, reply) => {
    const vm = asVm(request.machine);
    const snapshot = await findSnapshot(vm, request.params.snapshot);
    return runTask(request, reply, editSnapshot(vm, snapshot, request.body));
  });
  route(http, 'POST /api/machines/:id/snapshots/:snapshot/restore', async (request, reply) => {
    const vm = asVm(request.machine);
    const [poweroff, start] = [request.query.poweroff === 'true', request.query.start === 'true'];
    if ((poweroff || start) && !request.principal.can(start ? 'reset' : 'power', vm))
      throw permissionMissing.error({ permission: 'power' });
    const snapshot = await findSnapshot(vm, request.params.snapshot);
    await vm.observe();
    if (!poweroff && isLive(vm.info.state)) throw mustBeStopped.error({ name: vm.info.name });
    return runTask(request, reply, restoreSnapshot(vm, snapshot, { poweroff, start }));
  });
  route(http, 'DELETE /api/machines/:id/snapshots/:snapshot', async (request, reply) => {
    const vm = asVm(request.machine);
    return runTask(request, reply, deleteSnapshot(vm, await findSnapshot(vm, request.params.snapshot)));
  });
}
