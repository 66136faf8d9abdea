import { z } from 'zod';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import { listIsos } from '../isos.ts';
import { driveRequest } from '../schemas.ts';
import { answerTask, asVm, taskRouteSchema } from '../task-route.ts';

export function addSettingsRoutes(http: HttpServer): void {
  http.put(
    '/api/machines/:id/drives/:drive',
    {
      config: { access: 'administer' },
      schema: {
        ...taskRouteSchema,
        summary: 'Insert or eject an ISO image',
        params: machineParams.extend({ drive: z.string() }),
        body: driveRequest,
      },
    },
    async (request, reply) => {
      const vm = asVm(request.machine);
      const { iso, force = false } = request.body;
      vm.requireIdle();
      const drive = (await vm.details()).drives.find(({ id }) => id === request.params.drive);
      if (!drive)
        throw new HttpError(404, 'The VM has no such optical drive.', 'Choose one from its details.');
      if (
        iso !== null &&
        !(await listIsos(vm.host.backend.discs, vm.host.settings.isoFolders)).images.some(
          ({ path }) => path === iso,
        )
      ) {
        throw new HttpError(
          403,
          'That is not an image in an allowed folder.',
          'Choose a listed image. The operator allows folders with --iso-dir or isoFolders.',
        );
      }
      const started = vm.startTask(iso === null ? 'Ejecting the disc' : 'Inserting the disc', (backend) =>
        backend.discs.mount(vm.uuid, drive, iso, force),
      );
      return answerTask(request, reply, started);
    },
  );
  http.post(
    '/api/machines/:id/usb-filter',
    {
      config: { access: 'administer' },
      schema: { ...taskRouteSchema, summary: 'Make a VM attach every USB device that a viewer shares' },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Adding a USB filter', async (backend) => {
        if (!(await backend.inventory.details(vm.uuid)).usb.remoteFilter)
          await backend.usb.addRemoteFilter(vm.uuid);
      });
      return answerTask(request, reply, started);
    },
  );
}
