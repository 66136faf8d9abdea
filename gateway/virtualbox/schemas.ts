import { z } from 'zod';
import {
  CURES,
  DEFAULT_TELEPORT_PORT,
  type DriveRequest,
  type HostSummary,
  type IsoLibrary,
  MAX_SNAPSHOT_DESCRIPTION,
  MAX_SNAPSHOT_NAME,
  type PowerRequest,
  type SnapshotRequest,
  type Task,
  type TeleportRequest,
  type VmDetails,
  type VmSummary,
} from '../../protocol/virtualbox/api.ts';
import { POWER_ACTIONS, VM_STATES } from '../../protocol/virtualbox/states.ts';
import { machineSchema, problemSchema } from '../core/machines/schemas.ts';

const list = <T extends z.ZodType>(item: T) => z.array(item).readonly();

export const hostSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    status: z.enum(['connecting', 'online', 'unreachable']),
    version: z.string().optional(),
    problem: problemSchema.optional(),
    standIn: z.literal(true).optional().describe("The demo's simulated host"),
  })
  .meta({ id: 'Host' }) satisfies z.ZodType<HostSummary>;

export const taskSchema = z
  .object({
    id: z.string(),
    label: z.string(),
    status: z.enum(['running', 'done', 'failed']),
    percent: z.number().optional(),
    error: problemSchema.optional(),
  })
  .meta({ id: 'Task' }) satisfies z.ZodType<Task>;

export const cureId = z.enum(CURES);
const cure = z.object({ id: cureId, label: z.string() }).optional();

export const vmSchema = machineSchema
  .extend({
    kind: z.literal('virtualbox'),
    state: z.enum(VM_STATES),
    console: machineSchema.shape.console.extend({ nextStep: z.string().optional(), cure }),
    host: z.string(),
    groups: list(z.string()),
    osType: z.string(),
    warning: z.object({ ...problemSchema.shape, cure }).optional(),
    task: taskSchema.optional().describe('The running task, or else the latest'),
    revision: z.int().describe('Changes when the details have'),
  })
  .meta({ id: 'Vm' }) satisfies z.ZodType<VmSummary>;

export const detailsSchema = z
  .object({
    description: z.string(),
    memoryMb: z.number(),
    cpus: z.number(),
    snapshots: list(
      z.object({
        id: z.string(),
        parent: z.string().optional(),
        name: z.string(),
        description: z.string(),
        current: z.boolean(),
      }),
    ),
    drives: list(
      z.object({
        id: z.string(),
        controller: z.string(),
        port: z.number(),
        device: z.number(),
        medium: z.string().optional(),
      }),
    ),
    usb: z.object({ controllers: list(z.enum(['ohci', 'ehci', 'xhci'])), remoteFilter: z.boolean() }),
    serialPorts: list(
      z.object({
        number: z.number(),
        mode: z.enum(['disconnected', 'server', 'client', 'tcpserver', 'tcpclient', 'file', 'device']),
        path: z.string(),
      }),
    ),
  })
  .meta({ id: 'VmDetails' }) satisfies z.ZodType<VmDetails>;

export const isoLibrarySchema = z
  .object({
    folders: list(z.string()),
    images: list(z.object({ path: z.string(), name: z.string(), bytes: z.number() })),
    problems: list(problemSchema),
  })
  .meta({ id: 'IsoLibrary' }) satisfies z.ZodType<IsoLibrary>;

export const waitQuery = z.object({
  wait: z.enum(['true', 'false']).optional().describe('Answer when the task has ended'),
});

export const powerRequest = z.strictObject({
  action: z.enum(POWER_ACTIONS),
  withConsole: z
    .boolean()
    .optional()
    .describe('With `start`: first enable the remote display on loopback, if it is off'),
}) satisfies z.ZodType<PowerRequest>;

export const teleportRequest = z.strictObject({
  target: z.string().describe('The id of a powered-off VM with the same hardware and disks'),
  port: z.int().min(1).max(65535).default(DEFAULT_TELEPORT_PORT),
}) satisfies z.ZodType<TeleportRequest>;

/** Neither a process's arguments nor VirtualBox's XML files can hold these. */
const UNSTORABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/u;
const storableText = (maxLength: number) =>
  z
    .string()
    .max(maxLength)
    .refine((text) => !UNSTORABLE.test(text), 'must not hold control characters');

export const snapshotRequest = z.strictObject({
  name: storableText(MAX_SNAPSHOT_NAME)
    .trim()
    .min(1)
    .refine((name) => !/[\r\n]/.test(name), 'must be one line'),
  description: storableText(MAX_SNAPSHOT_DESCRIPTION).optional(),
}) satisfies z.ZodType<SnapshotRequest>;

export const driveRequest = z.strictObject({
  iso: z.string().nullable().describe('The path of a listed image, or null to eject'),
  force: z.boolean().optional().describe('Even if the guest has locked the drive'),
}) satisfies z.ZodType<DriveRequest>;
