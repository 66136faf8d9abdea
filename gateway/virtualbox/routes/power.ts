import type { PowerAction } from '../../../protocol/virtualbox/states.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import { powerRequest, teleportRequest } from '../schemas.ts';
import { answerTask, asVm, taskRouteSchema } from '../task-route.ts';
import { startTeleport } from '../teleport.ts';
import { STARTING } from '../vm.ts';

const POWER_LABELS: Record<PowerAction, string> = {
  start: STARTING,
  pause: 'Pausing',
  resume: 'Resuming',
  shutdown: 'Pressing the power button',
  save: 'Saving the state',
  reset: 'Resetting',
  poweroff: 'Powering off',
};

export function addPowerRoutes(http: HttpServer, machines: Catalog, audit: Audit): void {
  http.post(
    '/api/machines/:id/power',
    {
      config: { access: 'power' },
      schema: { ...taskRouteSchema, summary: 'Start, pause, stop or reset a VM', body: powerRequest },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const { action, withConsole } = request.body;
      // Someone who may not change settings still gets the VM started.
      const mayCure = withConsole === true && request.principal.can('administer', vm);
      const started = vm.startTask(POWER_LABELS[action], async (backend, operation) => {
        if (action === 'start') await vm.screen.prepareStart(mayCure);
        await backend.power.apply(vm.uuid, action, operation);
      });
      audit.record('machine.power', request, { action });
      return answerTask(request, reply, started);
    },
  );
  http.post(
    '/api/machines/:id/teleport',
    {
      config: { access: 'administer' },
      schema: {
        ...taskRouteSchema,
        summary: 'Move a running VM into another',
        body: teleportRequest,
      },
    },
    async (request, reply) => {
      const target = await machines.find(request.body.target);
      if (!target || !request.principal.can('administer', target)) {
        throw new HttpError(
          404,
          'There is no such target among the VMs that you administer.',
          'Choose one from the list.',
        );
      }
      return answerTask(
        request,
        reply,
        startTeleport(asVm(request.machine), asVm(target), request.body.port),
      );
    },
  );
}
