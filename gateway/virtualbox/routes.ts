import { z } from 'zod';
import { isLive, type PowerAction } from '../../protocol/virtualbox/states.ts';
import type { Gateway } from '../gateway.ts';
import { HttpError } from '../http/http-error.ts';
import { machineParams } from '../machines/schemas.ts';
import type { Hosts } from './hosts.ts';
import { listIsos } from './isos.ts';
import * as schemas from './schemas.ts';
import { answerTask, asVm, taskRouteSchema } from './task-route.ts';
import { startTeleport } from './teleport.ts';
import { STARTING, type Vm } from './vm.ts';

const VM = '/api/machines/:id';
const administer = { access: 'administer' } as const;

const POWER_LABELS: Record<PowerAction, string> = {
  start: STARTING,
  pause: 'Pausing',
  resume: 'Resuming',
  shutdown: 'Pressing the power button',
  save: 'Saving the state',
  reset: 'Resetting',
  poweroff: 'Powering off',
};

const isosOf = ({ host }: Vm) => listIsos(host.backend, host.settings.isoFolders);

export function addReadingRoutes({ http, passwords, settings }: Gateway, hosts: Hosts): void {
  http.get(
    '/api/hosts',
    {
      config: { access: 'signed-in' },
      schema: {
        summary: 'List the VirtualBox hosts, for a caller who may view every machine',
        response: { 200: z.array(schemas.hostSchema) },
      },
    },
    ({ principal }) => (principal.can('view') ? hosts.all.map((host) => host.summary) : []),
  );
  http.get(
    `${VM}/details`,
    {
      config: { access: 'view' },
      schema: {
        summary: "Get a VM's snapshots, drives, USB and serial ports",
        params: machineParams,
        response: { 200: schemas.detailsSchema },
      },
    },
    (request) => asVm(request.machine).details(),
  );
  http.post(
    `${VM}/refresh`,
    {
      config: { access: 'view' },
      schema: {
        summary: 'Ask VirtualBox about a VM now',
        params: machineParams,
        response: { 200: schemas.vmSchema },
      },
    },
    async (request) => {
      const vm = asVm(request.machine);
      // A task ends with a refresh of its own.
      if (!vm.busy && !vm.host.problem) await vm.refresh();
      const { summary } = vm;
      return { ...summary, console: { ...summary.console } };
    },
  );
  http.get(
    `${VM}/thumbnail`,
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
      const png = await vm.thumbnail();
      return reply.type('image/png').send(png);
    },
  );
  http.get(
    `${VM}/isos`,
    {
      config: administer,
      schema: {
        summary: 'List the ISO images that a VM may be given',
        params: machineParams,
        response: { 200: schemas.isoLibrarySchema },
      },
    },
    (request) => isosOf(asVm(request.machine)),
  );
}

export function addPowerRoutes({ http, machines, audit }: Gateway): void {
  http.post(
    `${VM}/power`,
    {
      config: { access: 'power' },
      schema: { ...taskRouteSchema, summary: 'Start, pause, stop or reset a VM', body: schemas.powerRequest },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const { action, withConsole } = request.body;
      // Someone who may not change settings still gets the VM started.
      const mayCure = action === 'start' && withConsole && request.principal.can('administer', vm);
      const started = vm.startTask(POWER_LABELS[action], async (backend, progress) => {
        if (mayCure) await vm.refresh();
        const cure = mayCure ? vm.obstacle?.cure : undefined;
        if (cure?.id === 'enable-vrde') await backend.configureVrde(vm.uuid, cure.change);
        await backend.power(vm.uuid, action, progress);
      });
      audit.record('machine.power', request, { action });
      return answerTask(request, reply, started);
    },
  );
  http.post(
    `${VM}/teleport`,
    {
      config: administer,
      schema: {
        ...taskRouteSchema,
        summary: 'Move a running VM into another',
        body: schemas.teleportRequest,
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

export function addSnapshotRoutes({ http }: Gateway): void {
  const params = machineParams.extend({ snapshot: z.guid() });
  http.post(
    `${VM}/snapshots`,
    {
      config: administer,
      schema: { ...taskRouteSchema, summary: 'Take a snapshot', body: schemas.snapshotRequest },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Taking a snapshot', (backend, progress) =>
        backend.takeSnapshot(vm.uuid, request.body, progress),
      );
      return answerTask(request, reply, started);
    },
  );
  http.post(
    `${VM}/snapshots/:snapshot/restore`,
    {
      config: administer,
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
      const started = vm.startTask('Restoring a snapshot', (backend, progress) =>
        backend.restoreSnapshot(vm.uuid, request.params.snapshot, progress),
      );
      return answerTask(request, reply, started);
    },
  );
  http.delete(
    `${VM}/snapshots/:snapshot`,
    { config: administer, schema: { ...taskRouteSchema, summary: 'Delete a snapshot', params } },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Deleting a snapshot', (backend, progress) =>
        backend.deleteSnapshot(vm.uuid, request.params.snapshot, progress),
      );
      return answerTask(request, reply, started);
    },
  );
}

export function addSettingsRoutes({ http }: Gateway): void {
  http.put(
    `${VM}/drives/:drive`,
    {
      config: administer,
      schema: {
        ...taskRouteSchema,
        summary: 'Insert or eject an ISO image',
        params: machineParams.extend({ drive: z.string() }),
        body: schemas.driveRequest,
      },
    },
    async (request, reply) => {
      const vm = asVm(request.machine);
      const { iso, force = false } = request.body;
      vm.requireIdle();
      const drive = (await vm.details()).drives.find(({ id }) => id === request.params.drive);
      if (!drive)
        throw new HttpError(404, 'The VM has no such optical drive.', 'Choose one from its details.');
      if (iso !== null && !(await isosOf(vm)).images.some(({ path }) => path === iso)) {
        throw new HttpError(
          403,
          'That is not an image in an allowed folder.',
          'Choose a listed image. The operator allows folders with --iso-dir or isoFolders.',
        );
      }
      const started = vm.startTask(iso === null ? 'Ejecting the disc' : 'Inserting the disc', (backend) =>
        backend.mount(vm.uuid, drive, iso, force),
      );
      return answerTask(request, reply, started);
    },
  );
  http.post(
    `${VM}/cures/:cure`,
    {
      config: administer,
      schema: {
        ...taskRouteSchema,
        summary: "Apply a cure that a VM's summary offers",
        params: machineParams.extend({ cure: schemas.cureId }),
      },
    },
    async (request, reply) => {
      const vm = asVm(request.machine);
      vm.requireIdle();
      await vm.refresh();
      const cure = [vm.obstacle?.cure, vm.exposure?.cure].find(
        (offered) => offered?.id === request.params.cure,
      );
      if (!cure)
        throw new HttpError(
          409,
          'That cure does not apply to the VM as it is now.',
          'Look at its state again.',
        );
      const started = vm.startTask('Setting up the remote display', (backend) =>
        backend.configureVrde(vm.uuid, cure.change),
      );
      return answerTask(request, reply, started);
    },
  );
  http.post(
    `${VM}/usb-filter`,
    {
      config: administer,
      schema: { ...taskRouteSchema, summary: 'Make a VM attach every USB device that a viewer shares' },
    },
    (request, reply) => {
      const vm = asVm(request.machine);
      const started = vm.startTask('Adding a USB filter', async (backend) => {
        if (!(await backend.details(vm.uuid)).usb.remoteFilter) await backend.addRemoteUsbFilter(vm.uuid);
      });
      return answerTask(request, reply, started);
    },
  );
}
