import { permissionMissing } from '../../../protocol/failures/access.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Hosts } from '../hosts.ts';
import { asVm, runHostTask } from '../routes/task.ts';
import type { Monitor } from './monitor.ts';

export function addEventRoutes(http: HttpServer, hosts: Hosts, monitor: Monitor, audit: Audit): void {
  const { history, restarts, reboot } = monitor;

  route(http, 'GET /api/machines/:id/events', async ({ machine, principal }) => {
    const vm = asVm(machine);
    const events = await history.list(vm.host.settings.id, vm.id);
    return principal.can('power', vm) ? events : events.map(({ by: _, ...event }) => event);
  });
  route(http, 'GET /api/hosts/:host/events', async ({ params, principal }) => {
    const host = hosts.get(params.host);
    const hidden = new Set(host.vms.filter((vm) => !principal.can('view', vm)).map(({ id }) => id));
    return (await history.list(params.host)).filter(({ machine }) => !machine || !hidden.has(machine.id));
  });

  route(http, 'GET /api/machines/:id/restart-policy', async ({ machine }) => ({
    perHour: await restarts.limitOf(asVm(machine)),
  }));
  route(http, 'PUT /api/machines/:id/restart-policy', async (request) => {
    const vm = asVm(request.machine);
    const { perHour } = request.body;
    if (!request.principal.can('power', vm)) throw permissionMissing.error({ permission: 'power' });
    await restarts.setLimit(vm, perHour);
    audit.record('machine.changed', request, { change: `restarts after a crash: ${perHour} an hour` });
    return { perHour };
  });

  route(http, 'POST /api/hosts/:host/stop-all', (request, reply) => {
    const host = hosts.get(request.params.host);
    return runHostTask(request, reply, host, reboot.stopAll(host, request.body, request.principal));
  });
  route(http, 'GET /api/hosts/:host/bring-back', async ({ params }) =>
    [...(await reboot.waiting(hosts.get(params.host))).keys()].map(({ id, info }) => ({
      id,
      name: info.name,
    })),
  );
  route(http, 'POST /api/hosts/:host/bring-back', (request, reply) => {
    const host = hosts.get(request.params.host);
    return runHostTask(request, reply, host, reboot.bringBack(host, request.principal));
  });
}
