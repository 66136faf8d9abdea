import * as failures from '../../../protocol/failures/virtualbox.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { isSaved } from '../../../protocol/virtualbox/states.ts';
import { groupsToCreateIn, onHost } from '../../core/access/hosts.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import { powerTask, shutdownTask, startWithConsoleTask } from '../actions/power.ts';
import { ownDestination, teleportTask } from '../actions/teleport.ts';
import type { Fleet, Hosts } from '../hosts.ts';
import { listIsos } from '../isos.ts';
import { Vm } from '../vm.ts';
import { asVm, runTask } from './task.ts';

interface Parts {
  readonly hosts: Hosts;
  readonly fleet: Fleet | undefined;
  readonly machines: Catalog;
  readonly audit: Audit;
}

export function addVmRoutes(http: HttpServer, { hosts, fleet, machines, audit }: Parts): void {
  route(http, 'GET /api/hosts', async ({ principal }) =>
    ((await fleet?.list()) ?? hosts.all).flatMap(({ summary, vms }) => {
      const permissions = PERMISSIONS.filter((each) => principal.can(each, onHost(summary.id)));
      const createsIn = permissions.includes('create') ? [] : groupsToCreateIn(principal, summary.id);
      const seesAll =
        permissions.includes('view') || (vms.length > 0 && vms.every((vm) => principal.can('view', vm)));
      return seesAll || createsIn.length > 0 ? { ...summary, permissions, createsIn } : [];
    }),
  );
  route(http, 'GET /api/machines/:id/details', ({ machine }) => asVm(machine).details());
  route(http, 'GET /api/machines/:id/isos', ({ machine }) => listIsos(asVm(machine).host));
  route(http, 'POST /api/machines/:id/refresh', async ({ machine }) => {
    const vm = asVm(machine);
    // A task ends with a refresh of its own.
    if (!vm.busy && !vm.host.problem) await vm.observe();
    return vm.summary;
  });

  route(http, 'POST /api/machines/:id/power', (request, reply) => {
    const vm = asVm(request.machine);
    const { action, withConsole = false, timeoutSeconds } = request.body;
    if (action !== 'poweroff') vm.requireIdle();
    audit.record('machine.power', request, { action });
    if (timeoutSeconds) return runTask(request, reply, shutdownTask(vm, timeoutSeconds));
    if (action !== 'start' || !withConsole) return runTask(request, reply, powerTask(vm, action));
    return runTask(request, reply, startWithConsoleTask(vm, request.principal.can('administer', vm)));
  });
  route(http, 'POST /api/machines/:id/teleport', async (request, reply) => {
    const { principal, machine, body } = request;
    const target = await machines.find(body.target);
    if (target?.summary.kind !== 'virtualbox' || !principal.can('administer', target))
      throw failures.noSuchTarget.error();
    const destination =
      target instanceof Vm ? ownDestination(target) : fleet!.teleportTarget(target, principal);
    return runTask(request, reply, teleportTask(asVm(machine), destination, body.port));
  });

  route(http, 'PUT /api/machines/:id/drives/:drive', async (request, reply) => {
    const vm = asVm(request.machine);
    const { iso, force = false } = request.body;
    vm.requireIdle();
    const drive = (await vm.details()).drives.find(({ id }) => id === request.params.drive);
    if (!drive) throw failures.noSuchDrive.error();
    if (iso !== null && !(await listIsos(vm.host)).images.some(({ path }) => path === iso)) {
      throw failures.isoNotAllowed.error();
    }
    return runTask(request, reply, {
      kind: iso === null ? 'disc.eject' : 'disc.insert',
      label: iso === null ? 'Ejecting the disc' : 'Inserting the disc',
      parameters: { drive: drive.id, ...(iso !== null && { iso }), force },
      async run(backend) {
        await vm.observe();
        if (isSaved(vm.info.state)) throw failures.discsFixed.error();
        await backend.discs.mount(vm.uuid, drive, iso, force);
      },
    });
  });
  route(http, 'POST /api/machines/:id/usb-filter', (request, reply) => {
    const { uuid } = asVm(request.machine);
    return runTask(request, reply, {
      kind: 'usb-filter.add',
      label: 'Adding a USB filter',
      async run({ inventory, usb }) {
        if (!(await inventory.details(uuid)).usb.remoteFilter) await usb.addRemoteFilter(uuid);
      },
    });
  });
}
