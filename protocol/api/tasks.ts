import { z } from 'zod';
import { busy, noSuchTask, notCancellable, taskCancelled, taskInterrupted } from '../failures/tasks.ts';
import { HOST_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { failureSchema, hostParams, machineParams, type Routes, type Shape } from './route.ts';

const valuesSchema = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

export const taskSchema = z
  .object({
    id: z.string(),
    kind: z.string().describe('Such as `power.start` or `snapshot.take`'),
    label: z.string().describe('Such as "Saving the state"'),
    status: z.enum(['running', 'done', 'failed']).describe('A cancelled task fails with `task-cancelled`'),
    percent: z.number().optional().describe('Absent until any is reported'),
    cancellable: z.boolean(),
    result: valuesSchema.optional().describe("What it made, such as a snapshot's id"),
    error: failureSchema.optional(),
  })
  .meta({ id: 'Task' });

const recordSchema = taskSchema
  .extend({
    machine: z.string().optional(),
    host: z.string().optional(),
    parameters: valuesSchema,
    startedBy: z.string(),
    startedAt: z.string(),
    endedAt: z.string().optional(),
  })
  .meta({ id: 'TaskRecord' });

export type Task = Shape<typeof taskSchema>;
export type TaskRecord = Shape<typeof recordSchema>;
export type TaskValues = Shape<typeof valuesSchema>;

/** What the routes that start a VM's task have in common. They answer 202 at once, or 200 at its end. */
export const taskRoute = {
  params: machineParams,
  querystring: z.object({
    wait: z.enum(['true', 'false']).optional().describe('Answer when the task has ended'),
  }),
  response: { 200: taskSchema, 202: taskSchema },
  failures: [busy, taskCancelled, taskInterrupted, ...HOST_FAILURES],
};

/** The same for a task on a host, such as one that makes a VM. */
export const hostTaskRoute = {
  ...taskRoute,
  params: hostParams,
  failures: [...taskRoute.failures, noSuchHost],
};

const params = z.object({ task: z.string() });

export const taskRoutes = {
  'GET /api/tasks': {
    summary: 'List the latest tasks that the caller could have begun, newest first',
    access: 'signed-in',
    querystring: z.object({
      machine: z.string().optional().describe("Only this machine's"),
      kinds: z.string().optional().describe('Only these, with commas between'),
    }),
    response: { 200: z.array(recordSchema) },
  },
  'GET /api/tasks/:task': {
    summary: 'Get a task',
    access: 'signed-in',
    params,
    response: { 200: recordSchema },
    failures: [noSuchTask],
  },
  'POST /api/tasks/:task/cancel': {
    summary: 'Ask a task to stop. It may be too late, and then ends as it would have',
    access: 'signed-in',
    params,
    response: { 202: recordSchema },
    failures: [noSuchTask, notCancellable],
  },
} satisfies Routes;
