import { z } from 'zod';
import type { Settings } from '../../config/settings.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import type { MachinePasswords } from '../../store/machine-passwords.ts';
import { cureId } from '../schemas.ts';
import { answerTask, asVm, taskRouteSchema } from '../task-route.ts';

export function addDisplayRoutes(
  http: HttpServer,
  passwords: MachinePasswords,
  settings: Pick<Settings, 'optionsFor'>,
): void {
  http.get(
    '/api/machines/:id/thumbnail',
    {
      config: { access: 'view' },
      schema: {
        summary: "Get a small picture of a VM's screen",
        params: machineParams,
        response: { 200: { content: { 'image/png': { schema: z.unknown().meta({ format: 'binary' }) } } } },
      },
    },
    async (request, reply) => {
      const vm = asVm(request.machine);
      const open =
        (vm.info.vrde?.authentication ?? 'null') === 'null' || request.principal.can('administer', vm);
      if (!open && !settings.optionsFor(vm.id).credentials && !(await passwords.find(vm.id))) {
        throw new HttpError(403, "This VM's screen is behind a password.", 'Open its console, and log on.');
      }
      const png = await vm.screen.thumbnail.get();
      return reply.type('image/png').send(png);
    },
  );
  http.post(
    '/api/machines/:id/cures/:cure',
    {
      config: { access: 'administer' },
      schema: {
        ...taskRouteSchema,
        summary: "Apply a cure that a VM's summary offers",
        params: machineParams.extend({ cure: cureId }),
      },
    },
    async (request, reply) => {
      const vm = asVm(request.machine);
      vm.requireIdle();
      await vm.refresh();
      const cure = [vm.obstacle?.cure, vm.screen.exposure?.cure].find(
        (offered) => offered?.id === request.params.cure,
      );
      if (!cure)
        throw new HttpError(
          409,
          'That cure does not apply to the VM as it is now.',
          'Look at its state again.',
        );
      const started = vm.startTask('Setting up the remote display', (backend) =>
        backend.display.configure(vm.uuid, cure.change),
      );
      return answerTask(request, reply, started);
    },
  );
}
