import { z } from 'zod';
import { TICKET_REFUSALS } from '../failures/tickets.ts';
import { PERMISSIONS } from '../relay/permission.ts';
import { VM_STATES } from '../virtualbox/states.ts';
import { displayFields } from './display.ts';
import { eventSchema } from './events.ts';
import { machineParams, type Routes, type Shape } from './route.ts';
import { taskSchema } from './tasks.ts';

const groups = z.array(z.string()).describe('Paths such as `/Lab/Web`; `/` alone for a VM in no group');

const machineSchema = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.enum(['virtualbox', 'target', 'demo']),
  state: z.string().describe('`unknown` for a fixed target, which is never probed'),
  console: z.object({ available: z.boolean(), reason: z.string().optional() }),
  groups: groups.optional(),
  permissions: z.array(z.enum(PERMISSIONS)).optional().describe('What the caller may do with it'),
  username: z.string().optional().describe('The user name that a Remote Desktop file suggests'),
  monitors: z.int().optional(),
  vnc: z.literal(true).optional().describe('Set where the display is VNC: one monitor, and a password alone'),
  serial: z.literal(true).optional().describe('Set for a fixed target that has a serial port'),
});

export const vmSchema = machineSchema
  .extend({
    kind: z.literal('virtualbox'),
    state: z.enum(VM_STATES).describe("In showvminfo's spelling"),
    ...displayFields,
    host: z.string().describe("A host's id"),
    groups,
    osType: z.string(),
    awaitsPasswords: z
      .object({ for: z.enum(['disks', 'vm']), ids: z.array(z.string()) })
      .optional()
      .describe('Set while it is paused at an encrypted disk, or is itself encrypted and so inaccessible'),
    incident: eventSchema
      .pick({ kind: true, at: true, late: true, detail: true })
      .optional()
      .describe('What led to this state, if nobody planned it'),
    task: taskSchema.optional().describe('The running task, or else the latest'),
    revision: z.int().describe('Changes when the details have'),
  })
  .meta({ id: 'Vm' });

export type MachineSummary = Shape<typeof machineSchema>;
export type VmSummary = Shape<typeof vmSchema>;

const otherSchema = machineSchema.extend({ kind: z.enum(['target', 'demo']) }).meta({ id: 'OtherMachine' });
const summarySchema = z.discriminatedUnion('kind', [vmSchema, otherSchema]).meta({ id: 'Machine' });

const changesSchema = z
  .object({ changed: z.array(summarySchema), removed: z.array(z.string()).describe('Their ids') })
  .meta({ id: 'MachineChanges', description: 'A message of `/api/events`. The first has every machine' });

/** A summary with all the fields of its kind. */
export type ListedMachine = Shape<typeof summarySchema>;
export type MachineChanges = Shape<typeof changesSchema>;

export const machineRoutes = {
  'GET /api/machines': {
    summary: 'List the machines',
    access: 'signed-in',
    response: { 200: z.array(summarySchema) },
  },
  'GET /api/machines/:id': {
    summary: 'Get a machine',
    access: 'view',
    crossOrigin: 'with-ticket',
    params: machineParams,
    response: { 200: summarySchema },
    failures: TICKET_REFUSALS,
  },
} satisfies Routes;
