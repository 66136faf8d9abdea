import type { FastifyRequest } from 'fastify';
import { onHost } from '../../core/access/hosts.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { capabilityOf } from '../capability.ts';
import type { Hosts } from '../hosts.ts';
import { addNetwork, listNetworks, removeNetwork } from '../networks.ts';
import { cloneTask } from '../storage/clones.ts';
import { deleteTask, previewDeletion } from '../storage/deletion.ts';
import { describeStorage, StorageEditor } from '../storage/disks.ts';
import { deleteLeftover, listLeftovers } from '../storage/leftovers.ts';
import { listLibrary, removeMedium } from '../storage/library.ts';
import { auditedRefusals } from './refusals.ts';
import { asVm, runHostTask, runTask } from './task.ts';

interface Parts {
  readonly hosts: Hosts;
  readonly audit: Audit;
  /** Drops what the gateway has stored for a machine. */
  forget(id: string, by: FastifyRequest): Promise<void>;
}

/** Disks, clones, deleting, and a host's library and networks. */
export function addStorageRoutes(http: HttpServer, { hosts, audit, forget }: Parts): void {
  const { audited, requireAlso } = auditedRefusals(audit);
  const editor = ({ machine, principal }: FastifyRequest) => StorageEditor.open(asVm(machine), principal);

  /** The released role of administrator does not change a host. */
  function hostToChange(request: FastifyRequest, id: string) {
    requireAlso(request, 'configure', onHost(id));
    return hosts.get(id);
  }

  route(http, 'GET /api/machines/:id/storage', ({ machine, principal }) =>
    describeStorage(asVm(machine), principal),
  );
  route(http, 'POST /api/machines/:id/disks', async (request, reply) => {
    const { sizeMb, path = '', controller } = request.body;
    const storage = await editor(request);
    const plan = sizeMb ? storage.addDisk({ ...request.body, sizeMb }) : storage.attachDisk(path, controller);
    return runTask(request, reply, await audited(request, 'administer', plan));
  });
  route(http, 'PATCH /api/machines/:id/disks/:disk', async (request, reply) => {
    const plan = (await editor(request)).growDisk(request.params.disk, request.body.sizeMb);
    return runTask(request, reply, await audited(request, 'configure', plan));
  });
  route(http, 'DELETE /api/machines/:id/disks/:disk', async (request, reply) =>
    runTask(
      request,
      reply,
      await (await editor(request)).detachDisk(request.params.disk, request.query.files),
    ),
  );
  route(http, 'POST /api/machines/:id/drives', async (request, reply) =>
    runTask(request, reply, (await editor(request)).addDrive(request.body.controller)),
  );
  route(http, 'DELETE /api/machines/:id/drives/:drive', async (request, reply) =>
    runTask(request, reply, (await editor(request)).removeDrive(request.params.drive)),
  );

  route(http, 'POST /api/machines/:id/clones', async (request, reply) => {
    const plan = cloneTask(asVm(request.machine), request.body, request.principal);
    return runTask(request, reply, await audited(request, 'create', plan));
  });
  route(http, 'GET /api/machines/:id/deletion', ({ machine, principal }) =>
    previewDeletion(asVm(machine), principal),
  );
  route(http, 'DELETE /api/machines/:id', async (request, reply) => {
    const vm = asVm(request.machine);
    requireAlso(request, 'create', vm);
    return runTask(request, reply, await deleteTask(vm, request.query.files, () => forget(vm.id, request)));
  });

  route(http, 'GET /api/hosts/:host/media', ({ params, principal }) =>
    listLibrary(hosts.get(params.host), principal),
  );
  route(http, 'DELETE /api/hosts/:host/media', async (request, reply) => {
    const host = hostToChange(request, request.params.host);
    return runHostTask(
      request,
      reply,
      host,
      await removeMedium(host, request.query.path, request.query.files),
    );
  });
  route(http, 'GET /api/hosts/:host/leftovers', ({ params }) => listLeftovers(hosts.get(params.host)));
  route(http, 'DELETE /api/hosts/:host/leftovers', async (request, reply) => {
    const host = hostToChange(request, request.params.host);
    return runHostTask(request, reply, host, await deleteLeftover(host, request.query.folder));
  });

  route(http, 'GET /api/machines/:id/networks', ({ machine }) =>
    capabilityOf(asVm(machine).host, 'networks').names(),
  );
  route(http, 'GET /api/hosts/:host/networks', ({ params, principal }) =>
    listNetworks(hosts.get(params.host), principal),
  );
  route(http, 'POST /api/hosts/:host/networks', async (request, reply) => {
    const host = hostToChange(request, request.params.host);
    return runHostTask(request, reply, host, await addNetwork(host, request.body));
  });
  route(http, 'DELETE /api/hosts/:host/networks/:kind/:name', async (request, reply) => {
    const { kind, name } = request.params;
    const host = hostToChange(request, request.params.host);
    return runHostTask(request, reply, host, await removeNetwork(host, kind, name, request.principal));
  });
}
