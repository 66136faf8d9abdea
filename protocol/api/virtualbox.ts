import { z } from 'zod';
import * as failures from '../failures/virtualbox.ts';
import { PERMISSIONS } from '../relay/permission.ts';
import { DEFAULT_TELEPORT_PORT, MAX_SHUTDOWN_SECONDS, UNSTORABLE } from '../virtualbox/limits.ts';
import { problemWithGroup, problemWithName } from '../virtualbox/names.ts';
import { POWER_ACTIONS } from '../virtualbox/states.ts';
import { vmSchema } from './machines.ts';
import { failureSchema, machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';

const hostSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    status: z.enum(['connecting', 'online', 'unreachable']),
    version: z.string().optional(),
    problem: failureSchema.optional().describe('Why it is unreachable'),
    warning: failureSchema.optional().describe('What is amiss though it answers'),
    standIn: z.literal(true).optional().describe("The demo's simulated host"),
    notManaged: failureSchema.optional().describe('Why it offers no more than consoles, power and snapshots'),
    notEditable: failureSchema.optional().describe('Why its VMs cannot be made or changed'),
    permissions: z.array(z.enum(PERMISSIONS)).optional().describe('What the caller may do on all of it'),
    createsIn: z
      .array(z.string())
      .optional()
      .describe('For a caller without `create` on all of it, the groups in which VMs may be made'),
  })
  .meta({ id: 'Host' });

const snapshotSchema = z.object({
  id: z.string(),
  parent: z.string().optional().describe('Absent for the root'),
  name: z.string(),
  description: z.string(),
  current: z.boolean().describe("The VM's present state descends from this one"),
  takenAt: z.string().optional().describe("Absent, like `live`, where the VM's settings file cannot be read"),
  live: z.boolean().optional().describe('It holds the memory too, and the guest carries on from there'),
});

const driveSchema = z.object({
  id: z.string().describe('`CONTROLLER-PORT-DEVICE`. Encode it in a path'),
  controller: z.string(),
  port: z.number(),
  device: z.number(),
  medium: z.string().optional().describe('The file name of the disc in it'),
});

const serialPortSchema = z.object({
  number: z.number().describe('1 for COM1'),
  mode: z
    .enum(['disconnected', 'server', 'client', 'tcpserver', 'tcpclient', 'file', 'device'])
    .describe("The host's end. `server` and `client` are a Unix socket or a Windows pipe"),
  path: z.string().describe('A path, a port, or `HOST:PORT`'),
});

const detailsSchema = z
  .object({
    description: z.string(),
    memoryMb: z.number(),
    cpus: z.number(),
    snapshots: z.array(snapshotSchema).describe('Parents come before their children'),
    drives: z.array(driveSchema).describe('The optical ones'),
    usb: z.object({
      controllers: z.array(z.enum(['ohci', 'ehci', 'xhci'])),
      remoteFilter: z.boolean().describe('Whether an active filter attaches every remote device'),
    }),
    serialPorts: z.array(serialPortSchema).describe('Those that are switched on'),
  })
  .meta({ id: 'VmDetails' });

const isoLibrarySchema = z
  .object({
    folders: z.array(z.string()).describe("Those that the operator has allowed on the VM's host"),
    setting: z.enum(['--iso-dir', 'isoFolders']).describe('How the operator allows more on this host'),
    images: z.array(
      z.object({ path: z.string(), name: z.string().describe('Within its folder'), bytes: z.number() }),
    ),
    problems: z.array(failureSchema).describe('Folders that could not be read, or only in part'),
  })
  .meta({ id: 'IsoLibrary' });

const powerRequest = z
  .strictObject({
    action: z.enum(POWER_ACTIONS),
    withConsole: z
      .boolean()
      .optional()
      .describe(
        'With `start`: first enable the remote display on loopback, if it is off. That needs `administer`. The VM starts either way, and `result.console` says whether it has a console',
      ),
    timeoutSeconds: z
      .int()
      .min(1)
      .max(MAX_SHUTDOWN_SECONDS)
      .optional()
      .describe('With `shutdown`: the task lasts until the VM is off, or fails after so long'),
  })
  .refine(
    ({ action, timeoutSeconds }) => action === 'shutdown' || !timeoutSeconds,
    'only a shutdown has a time-out',
  );

export const storableText = (maxLength: number) =>
  z
    .string()
    .max(maxLength)
    .refine((text) => !UNSTORABLE.test(text), 'must not hold control characters');

export const vmNameSchema = z.string().superRefine((name, context) => {
  const problem = problemWithName(name);
  if (problem) context.addIssue(problem);
});

export const groupSchema = z
  .string()
  .superRefine((group, context) => {
    const problem = problemWithGroup(group);
    if (problem) context.addIssue(problem);
  })
  .describe('A path such as `/Lab/Web`, or `/` for none');

export type HostSummary = Shape<typeof hostSchema>;
export type VmDetails = Shape<typeof detailsSchema>;
export type Snapshot = Shape<typeof snapshotSchema>;
export type Drive = Shape<typeof driveSchema>;
export type SerialPort = Shape<typeof serialPortSchema>;
export type UsbSettings = VmDetails['usb'];
export type IsoLibrary = Shape<typeof isoLibrarySchema>;
export type IsoImage = IsoLibrary['images'][number];
export type PowerRequest = Shape<typeof powerRequest>;

export const virtualBoxRoutes = {
  'GET /api/hosts': {
    summary:
      'List the VirtualBox hosts whose every machine the caller may view, or on which it may create one',
    access: 'signed-in',
    response: { 200: z.array(hostSchema) },
  },
  'GET /api/machines/:id/details': {
    summary: "Get a VM's snapshots, drives, USB and serial ports",
    access: 'view',
    params: machineParams,
    response: { 200: detailsSchema },
    failures: failures.HOST_FAILURES,
  },
  'POST /api/machines/:id/refresh': {
    summary: 'Look at a VM again now',
    access: 'view',
    params: machineParams,
    response: { 200: vmSchema },
    failures: [failures.notAVm],
  },
  'GET /api/machines/:id/isos': {
    summary: 'List the ISO images that a VM may be given',
    access: 'administer',
    params: machineParams,
    response: { 200: isoLibrarySchema },
    failures: [failures.notAVm],
  },
  'POST /api/machines/:id/power': {
    ...taskRoute,
    summary: 'Start, pause, stop or reset a VM, or discard its saved state',
    access: 'power',
    body: powerRequest,
    failures: [
      ...taskRoute.failures,
      ...failures.START_FAILURES,
      failures.stillRunning,
      failures.notShutDown,
    ],
  },
  'POST /api/machines/:id/teleport': {
    ...taskRoute,
    summary: 'Move a running VM into another',
    access: 'administer',
    body: z.strictObject({
      target: z.string().describe('The id of a powered-off VM with the same hardware and disks'),
      port: z.int().min(1).max(65535).default(DEFAULT_TELEPORT_PORT).describe('Where the target listens'),
    }),
    failures: [
      ...taskRoute.failures,
      ...failures.START_FAILURES,
      failures.noSuchTarget,
      failures.targetNotOff,
    ],
  },
  'PUT /api/machines/:id/drives/:drive': {
    ...taskRoute,
    summary: 'Insert or eject an ISO image',
    access: 'administer',
    params: machineParams.extend({ drive: z.string() }),
    body: z.strictObject({
      iso: z.string().nullable().describe('The path of a listed image, or null to eject'),
      force: z.boolean().optional().describe('Even if the guest has locked the drive'),
    }),
    failures: [
      ...taskRoute.failures,
      failures.noSuchDrive,
      failures.isoNotAllowed,
      failures.discsFixed,
      failures.driveLocked,
      failures.badImage,
    ],
  },
  'POST /api/machines/:id/usb-filter': {
    ...taskRoute,
    summary: 'Make a VM attach every USB device that a viewer shares',
    access: 'administer',
  },
} satisfies Routes;
