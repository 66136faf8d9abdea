import { Readable } from 'node:stream';
import { noExport } from '../../../protocol/failures/creation.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { attachment } from '../../core/http/attachment.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { administersHost } from '../host-paths.ts';
import type { Hosts } from '../hosts.ts';
import { findInLibrary } from '../library/find.ts';
import { auditedRefusals } from '../routes/refusals.ts';
import { asVm, runHostTask, runTask } from '../routes/task.ts';
import { exportTask, importTask, registerTask } from './appliances.ts';
import { newVmTask, recommend } from './new-vm.ts';
import { mustEmulate } from './place.ts';

export function addCreationRoutes(http: HttpServer, hosts: Hosts, audit: Audit): void {
  const { audited } = auditedRefusals(audit);

  route(http, 'GET /api/hosts/:host/choices', async ({ params, principal }) => {
    const host = hosts.get(params.host);
    const [types, all, space] = await Promise.all([
      editorOf(host, 'creation').osTypes(),
      capabilityOf(host, 'networks').names(),
      capabilityOf(host, 'space').measure(),
    ]);
    const osTypes = [...types].map(([id, description]) => ({ id, description }));
    const networks = administersHost(principal, host) ? all : { ...all, bridged: [], hostOnly: [] };
    return { space, osTypes, networks, emulates: await mustEmulate(host) };
  });
  route(
    http,
    'GET /api/hosts/:host/recommendation',
    async ({ params, principal, query: { iso, osType } }) => {
      const host = hosts.get(params.host);
      return recommend(host, iso && (await findInLibrary(principal, host, iso)), osType);
    },
  );
  route(http, 'POST /api/hosts/:host/machines', async (request, reply) => {
    const host = hosts.get(request.params.host);
    const plan = newVmTask(request.principal, host, request.body);
    return runHostTask(request, reply, host, await audited(request, 'administer', plan));
  });

  route(http, 'GET /api/hosts/:host/appliance', async ({ params, principal, query }) => {
    const host = hosts.get(params.host);
    return editorOf(host, 'appliances').read(await findInLibrary(principal, host, query.ova));
  });
  route(http, 'POST /api/hosts/:host/imports', async (request, reply) => {
    const host = hosts.get(request.params.host);
    const plan = importTask(request.principal, host, request.body);
    return runHostTask(request, reply, host, await audited(request, 'administer', plan));
  });
  route(http, 'POST /api/hosts/:host/registrations', async (request, reply) => {
    const host = hosts.get(request.params.host);
    const plan = registerTask(request.principal, host, request.body.path);
    return runHostTask(request, reply, host, await audited(request, 'administer', plan));
  });

  route(http, 'POST /api/machines/:id/export', (request, reply) =>
    runTask(request, reply, exportTask(asVm(request.machine))),
  );
  route(http, 'GET /api/machines/:id/export', ({ machine }) => {
    const { host, uuid } = asVm(machine);
    return capabilityOf(host, 'exports').state(uuid);
  });
  route(http, 'GET /api/machines/:id/export.ova', async (request, reply) => {
    const { host, uuid, info } = asVm(request.machine);
    const exports = capabilityOf(host, 'exports');
    const { ready } = await exports.state(uuid);
    if (!ready) throw noExport.error();
    reply
      .type('application/x-virtualbox-ova')
      .header('content-length', ready.bytes)
      .header('content-disposition', attachment(`${info.name}.ova`));
    // Or else the whole file would be read for nothing.
    if (request.method === 'HEAD') return Readable.from([]);
    audit.record('export.downloaded', request, { bytes: ready.bytes });
    return exports.open(uuid);
  });
  route(http, 'DELETE /api/machines/:id/export', async (request) => {
    const vm = asVm(request.machine);
    vm.requireIdle();
    await capabilityOf(vm.host, 'exports').remove(vm.uuid);
    audit.record('export.deleted', request, {});
  });
}
