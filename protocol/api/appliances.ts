import { z } from 'zod';
import * as failures from '../failures/creation.ts';
import { pathNotFull } from '../failures/host-paths.ts';
import { busy } from '../failures/tasks.ts';
import { HOST_FAILURES, NAME_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { libraryFileSchema } from './creation.ts';
import { download, hostParams, machineParams, noContent, type Routes, type Shape } from './route.ts';
import { hostTaskRoute, taskRoute } from './tasks.ts';
import { groupSchema, vmNameSchema } from './virtualbox.ts';

export const MAX_VMS_PER_APPLIANCE = 20;

const applianceSchema = z
  .object({
    bytes: z.number(),
    systems: z.array(
      z.object({
        name: z.string().describe('Its own, made fit for a VM'),
        system: z.string(),
        description: z.string(),
        memoryMb: z.number().optional(),
        cpus: z.number().optional(),
        disksMb: z.array(z.number()).describe('What each may grow to'),
        networks: z.array(z.string()),
        license: z.string().optional(),
      }),
    ),
    hostAccess: z
      .array(z.string())
      .describe('Settings that would reach into the host, such as a shared folder'),
  })
  .meta({ id: 'Appliance' });

const importRequest = z.strictObject({
  ova: libraryFileSchema,
  names: z.array(vmNameSchema).max(MAX_VMS_PER_APPLIANCE).optional().describe('One for each of its VMs'),
  group: groupSchema.optional(),
  acceptLicense: z.boolean().optional(),
  trust: z.boolean().optional().describe("Import it despite its `hostAccess`. For the host's administrator"),
});

const exportSchema = z.object({
  ready: z.object({ bytes: z.number(), madeAt: z.string() }).optional(),
  unfinished: z.boolean().describe('An export has left a part behind, or is still writing it'),
});

export type Appliance = Shape<typeof applianceSchema>;
export type ImportRequest = Shape<typeof importRequest>;
export type ExportState = Shape<typeof exportSchema>;

const exportRoute = {
  access: 'configure',
  params: machineParams,
  failures: [busy, failures.noExport, failures.folderNotWritable, failures.fileUnreadable, ...HOST_FAILURES],
} as const;

export const applianceRoutes = {
  'GET /api/hosts/:host/appliance': {
    summary: 'Tell what an OVA holds',
    access: 'create',
    params: hostParams,
    querystring: z.object({ ova: libraryFileSchema }),
    response: { 200: applianceSchema },
    failures: [noSuchHost, ...failures.IMAGE_FAILURES, ...HOST_FAILURES],
  },
  'POST /api/hosts/:host/imports': {
    ...hostTaskRoute,
    summary: "Import an OVA. The task's result has the `id` of its first VM",
    access: 'create',
    body: importRequest,
    failures: [
      ...hostTaskRoute.failures,
      ...NAME_FAILURES,
      ...failures.IMAGE_FAILURES,
      failures.groupNotAllowed,
      failures.reachesHost,
      failures.licenseNotAccepted,
      failures.wrongNames,
      failures.ovaDamaged,
      failures.notEnoughSpace,
    ],
  },
  'POST /api/hosts/:host/registrations': {
    ...hostTaskRoute,
    summary: "Register a VM whose files are on the host. Needs the host's `administer` too",
    access: 'create',
    body: z.strictObject({ path: z.string().max(4096).describe('Of its .vbox file') }),
    failures: [
      ...hostTaskRoute.failures,
      ...NAME_FAILURES,
      pathNotFull,
      failures.onlyHostAdministrator,
      failures.noSuchFile,
      failures.fileUnreadable,
      failures.notASettingsFile,
      failures.alreadyRegistered,
    ],
  },
  'POST /api/machines/:id/export': {
    ...taskRoute,
    summary: 'Export a stopped VM as an OVA, which waits on its host for a day',
    access: 'configure',
    failures: [
      ...taskRoute.failures,
      ...exportRoute.failures,
      failures.mustBeOffToExport,
      failures.nameUnfitToExport,
      failures.noRoomToExport,
    ],
  },
  'GET /api/machines/:id/export': {
    ...exportRoute,
    summary: 'Tell whether an export is waiting',
    response: { 200: exportSchema },
  },
  'GET /api/machines/:id/export.ova': {
    ...exportRoute,
    summary: 'Download the export',
    response: { 200: download('application/x-virtualbox-ova') },
  },
  'DELETE /api/machines/:id/export': {
    ...exportRoute,
    summary: 'Delete the export from the host',
    response: noContent,
  },
} satisfies Routes;
