import { z } from 'zod';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import type { Hosts } from '../hosts.ts';
import { listIsos } from '../isos.ts';
import { detailsSchema, hostSchema, isoLibrarySchema, vmSchema } from '../schemas.ts';
import { asVm } from '../task-route.ts';

export function addReadingRoutes(http: HttpServer, hosts: Hosts): void {
  http.get(
    '/api/hosts',
    {
      config: { access: 'signed-in' },
      schema: {
        summary: 'List the VirtualBox hosts, for a caller who may view every machine',
        response: { 200: z.array(hostSchema) },
      },
    },
    ({ principal }) => (principal.can('view') ? hosts.all.map((host) => host.summary) : []),
  );
  http.get(
    '/api/machines/:id/details',
    {
      config: { access: 'view' },
      schema: {
        summary: "Get a VM's snapshots, drives, USB and serial ports",
        params: machineParams,
        response: { 200: detailsSchema },
      },
    },
    (request) => asVm(request.machine).details(),
  );
  http.post(
    '/api/machines/:id/refresh',
    {
      config: { access: 'view' },
      schema: {
        summary: 'Ask VirtualBox about a VM now',
        params: machineParams,
        response: { 200: vmSchema },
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
    '/api/machines/:id/isos',
    {
      config: { access: 'administer' },
      schema: {
        summary: 'List the ISO images that a VM may be given',
        params: machineParams,
        response: { 200: isoLibrarySchema },
      },
    },
    (request) => {
      const { host } = asVm(request.machine);
      return listIsos(host.backend.discs, host.settings.isoFolders);
    },
  );
}
