import { z } from 'zod';
import { someVmsFailed } from '../failures/events.ts';
import { notAVm } from '../failures/virtualbox.ts';
import { EVENT_KINDS, MAX_RESTARTS_PER_HOUR } from '../virtualbox/events.ts';
import { DEFAULT_SHUTDOWN_SECONDS } from '../virtualbox/limits.ts';
import { hostParams, machineParams, type Routes, type Shape } from './route.ts';
import { hostTaskRoute } from './tasks.ts';

const named = z.object({ id: z.string(), name: z.string() });

export const eventSchema = z
  .object({
    id: z.string(),
    at: z.string().describe('When the gateway noticed it'),
    late: z.literal(true).optional().describe('It happened earlier, while the gateway could not watch'),
    kind: z.enum(EVENT_KINDS),
    host: named.optional().describe('Absent for a test'),
    machine: named.optional().describe("Absent for a host's event"),
    state: z.string().optional().describe('The state that it led to'),
    by: z.string().optional().describe('Who asked the gateway for it. Shown to those with `power`'),
    detail: z.string().optional(),
  })
  .meta({ id: 'Event' });

const restartPolicySchema = z.strictObject({
  perHour: z.int().min(0).max(MAX_RESTARTS_PER_HOUR).describe('The most restarts in an hour. 0 is off'),
});

const stopAllRequest = z.strictObject({
  action: z.enum(['save', 'shutdown']).default('save').describe('Where one fails, the other is tried'),
  timeoutSeconds: z
    .int()
    .min(1)
    .max(3600)
    .default(DEFAULT_SHUTDOWN_SECONDS)
    .describe('For a guest to shut down'),
});

export type VmEvent = Shape<typeof eventSchema>;
export type StopAllRequest = Shape<typeof stopAllRequest>;

const hostPowerRoute = {
  ...hostTaskRoute,
  access: 'power' as const,
  failures: [...hostTaskRoute.failures, someVmsFailed],
};

export const eventRoutes = {
  'GET /api/machines/:id/events': {
    summary: "List a VM's changes of state, and its host's, newest first",
    access: 'view',
    params: machineParams,
    response: { 200: z.array(eventSchema) },
    failures: [notAVm],
  },
  'GET /api/hosts/:host/events': {
    summary: 'List the latest changes of state of a host and its VMs, newest first',
    access: 'administer',
    params: hostParams,
    response: { 200: z.array(eventSchema) },
    failures: hostTaskRoute.failures,
  },
  'GET /api/machines/:id/restart-policy': {
    summary: 'Tell whether a VM is restarted after a crash',
    access: 'view',
    params: machineParams,
    response: { 200: restartPolicySchema },
    failures: [notAVm],
  },
  'PUT /api/machines/:id/restart-policy': {
    summary: 'Have a VM restarted after a crash or a guru meditation. Needs `power` too',
    access: 'administer',
    params: machineParams,
    body: restartPolicySchema,
    response: { 200: restartPolicySchema },
    failures: [notAVm],
  },
  'POST /api/hosts/:host/stop-all': {
    ...hostPowerRoute,
    summary: 'Save or shut down every VM that runs, and remember which',
    body: stopAllRequest,
  },
  'GET /api/hosts/:host/bring-back': {
    summary: 'List the VMs that would be brought back',
    access: 'power',
    params: hostParams,
    response: { 200: z.array(named) },
    failures: hostTaskRoute.failures,
  },
  'POST /api/hosts/:host/bring-back': {
    ...hostPowerRoute,
    summary: 'Start the VMs that were stopped that way',
  },
} satisfies Routes;
