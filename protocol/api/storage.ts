import { z } from 'zod';
import { HOST_PATH_FAILURES } from '../failures/host-paths.ts';
import * as failures from '../failures/storage.ts';
import { HOST_FAILURES, noSuchDrive, noSuchHost } from '../failures/virtualbox.ts';
import { DISK_MB } from '../virtualbox/limits.ts';
import { hostParams, machineParams, type Routes, type Shape } from './route.ts';
import { hostTaskRoute, taskRoute } from './tasks.ts';

const MAX_PATH = 4096;

export const usedBySchema = z
  .array(z.object({ id: z.string(), name: z.string() }))
  .describe('Of the VMs that need it, those that the caller may see');

const mediumSchema = z
  .object({
    kind: z.enum(['disk', 'disc']),
    name: z.string().describe("Its file's name; for changes to a disk, that disk's"),
    path: z.string(),
    changes: z.boolean().describe('It holds only what has changed since a snapshot or a clone'),
    format: z.string(),
    capacityMb: z.number(),
    sizeMb: z.number().describe('What it takes on the host'),
    fixed: z.boolean(),
    missing: z.boolean().describe('VirtualBox cannot read it, or a file that it rests on'),
    inUse: z.boolean(),
    usedBy: usedBySchema,
  })
  .meta({ id: 'Medium' });

const attachmentSchema = z.object({
  id: z.string().describe('`CONTROLLER-PORT-DEVICE`. Encode it in a path'),
  controller: z.string(),
  port: z.number(),
  device: z.number(),
  hotPluggable: z.boolean().describe('It can be detached while the VM runs'),
});

const storageSchema = z
  .object({
    folder: z.string().describe('Where new disks are kept'),
    controllers: z.array(z.string()),
    disks: z.array(
      attachmentSchema.extend({
        medium: mediumSchema,
        deletable: z.boolean().describe('No snapshot and no other VM needs it'),
      }),
    ),
    drives: z.array(attachmentSchema.extend({ medium: mediumSchema.optional() })),
    spare: z.array(mediumSchema).describe('The disks that no VM uses, and the caller may attach'),
    sparePort: z.boolean().describe('A disk can be added while the VM runs'),
  })
  .meta({ id: 'VmStorage' });

const fileSchema = z.object({ path: z.string(), sizeMb: z.number() });

const deletionSchema = z
  .object({
    deleted: z.array(fileSchema),
    kept: z.array(
      fileSchema.extend({
        reason: z
          .enum(['in-use', 'shared', 'foreign'])
          .describe('Another VM or disk rests on it; it is made to be shared; it is not part of this VM'),
        usedBy: usedBySchema,
      }),
    ),
  })
  .meta({ id: 'Deletion' });

const leftoverSchema = z.object({
  folder: z.string(),
  settingsFile: z.string().optional().describe('Registering it brings the VM back'),
  files: z.array(fileSchema),
  inUse: z.boolean().describe('A VM needs one of its disks'),
});

const path = z.string().min(1).max(MAX_PATH);
const sizeMb = z.int().min(DISK_MB.min).max(DISK_MB.max);
const controller = z.string().max(MAX_PATH).optional().describe('Without it, one that suits');

const diskRequest = z
  .strictObject({
    sizeMb: sizeMb.optional().describe('Makes a new disk. Without it, the one at `path` is attached'),
    path: path.optional().describe("On the host. A new disk is by default in the VM's folder"),
    fixed: z.boolean().optional().describe('A new disk takes all its space at once'),
    controller,
  })
  .refine(
    (disk) => disk.sizeMb !== undefined || (disk.path && !disk.fixed),
    'needs `sizeMb`, or only a `path`',
  )
  .refine(
    ({ sizeMb, path }) => !sizeMb || !path || /\.vdi$/i.test(path),
    "a new disk's path must end in .vdi",
  );

export type MediumSummary = Shape<typeof mediumSchema>;
export type VmStorage = Shape<typeof storageSchema>;
export type Deletion = Shape<typeof deletionSchema>;
export type Leftover = Shape<typeof leftoverSchema>;
export type DiskRequest = Shape<typeof diskRequest>;
export type UsedBy = Shape<typeof usedBySchema>;

const files = z.enum(['keep', 'delete']).describe('What becomes of the files');
export type FilesChoice = Shape<typeof files>;

const diskParams = machineParams.extend({ disk: z.string() });
const PORT_FAILURES = [
  failures.mustBeOff,
  failures.noSuchController,
  failures.noPortWhileRunning,
  failures.controllersFull,
];

export const storageRoutes = {
  'GET /api/machines/:id/storage': {
    summary: "Get a VM's disks and optical drives",
    access: 'configure',
    params: machineParams,
    response: { 200: storageSchema },
    failures: HOST_FAILURES,
  },
  'POST /api/machines/:id/disks': {
    ...taskRoute,
    summary: 'Give a VM a new disk, or attach one',
    access: 'configure',
    body: diskRequest,
    failures: [
      ...taskRoute.failures,
      ...PORT_FAILURES,
      ...HOST_PATH_FAILURES,
      failures.noRoom,
      failures.fileInTheWay,
      failures.notADisk,
      failures.othersDisk,
      failures.diskLeadsElsewhere,
    ],
  },
  'PATCH /api/machines/:id/disks/:disk': {
    ...taskRoute,
    summary: 'Grow a disk',
    access: 'configure',
    params: diskParams,
    body: z.strictObject({ sizeMb }),
    failures: [
      ...taskRoute.failures,
      failures.noSuchDisk,
      failures.mustBeOff,
      failures.cannotShrink,
      failures.cannotGrow,
      failures.othersDisk,
    ],
  },
  'DELETE /api/machines/:id/disks/:disk': {
    ...taskRoute,
    summary: 'Detach a disk, and perhaps delete it',
    access: 'configure',
    params: diskParams,
    querystring: taskRoute.querystring.extend({ files: files.default('keep') }),
    failures: [...taskRoute.failures, failures.noSuchDisk, failures.mustBeOff, failures.mediumInUse],
  },
  'POST /api/machines/:id/drives': {
    ...taskRoute,
    summary: 'Give a VM an empty optical drive',
    access: 'configure',
    body: z.strictObject({ controller }),
    failures: [...taskRoute.failures, ...PORT_FAILURES],
  },
  'DELETE /api/machines/:id/drives/:drive': {
    ...taskRoute,
    summary: 'Remove an optical drive',
    access: 'configure',
    params: machineParams.extend({ drive: z.string() }),
    failures: [...taskRoute.failures, noSuchDrive, failures.mustBeOff],
  },

  'GET /api/machines/:id/deletion': {
    summary: 'List the files that deleting a VM would delete, and those that would stay',
    access: 'configure',
    params: machineParams,
    response: { 200: deletionSchema },
    failures: HOST_FAILURES,
  },
  'DELETE /api/machines/:id': {
    ...taskRoute,
    summary: 'Remove a VM, with its grants, links and stored password. Needs `create` too',
    access: 'configure',
    querystring: taskRoute.querystring.extend({ files }),
    failures: [...taskRoute.failures, failures.stopToDelete, failures.filesRemain],
  },

  'GET /api/hosts/:host/media': {
    summary: "List a host's disks and disc images, with what uses each",
    access: 'administer',
    params: hostParams,
    response: { 200: z.array(mediumSchema) },
    failures: [...HOST_FAILURES, noSuchHost],
  },
  'DELETE /api/hosts/:host/media': {
    ...hostTaskRoute,
    summary: 'Take a medium that nothing uses out of the library. Needs `configure` on the host too',
    access: 'administer',
    querystring: taskRoute.querystring.extend({ path, files }),
    failures: [...hostTaskRoute.failures, failures.noSuchMedium, failures.mediumInUse],
  },
  'GET /api/hosts/:host/leftovers': {
    summary: "List the folders among a host's VMs whose files belong to no VM",
    access: 'administer',
    params: hostParams,
    response: { 200: z.array(leftoverSchema) },
    failures: [...HOST_FAILURES, noSuchHost],
  },
  'DELETE /api/hosts/:host/leftovers': {
    ...hostTaskRoute,
    summary: 'Delete the listed files of such a folder. Needs `configure` on the host too',
    access: 'administer',
    querystring: taskRoute.querystring.extend({ folder: path }),
    failures: [...hostTaskRoute.failures, failures.noSuchMedium, failures.mediumInUse],
  },
} satisfies Routes;
