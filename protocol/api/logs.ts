import { z } from 'zod';
import { noLog } from '../failures/events.ts';
import { HOST_FAILURES } from '../failures/virtualbox.ts';
import { download, machineParams, type Routes, type Shape } from './route.ts';

const whole = z.coerce.number<number>().int();
const file = whole
  .min(0)
  .max(9)
  .default(0)
  .describe('0 is `VBox.log`, 1 that of the start before, and so on');

const logQuery = z.object({
  file,
  search: z.string().max(200).optional().describe('Only the lines that hold this, in any case'),
  from: whole.min(1).optional().describe('The first lines from this one on. Without it, the last lines'),
  until: whole.min(1).optional().describe('No line after this one'),
  limit: whole.min(1).max(5000).default(500),
});

const lineSchema = z.object({ number: z.number(), text: z.string() });

const logSchema = z.object({
  lines: z.array(lineSchema),
  before: z.number().describe('How many more match before these'),
  after: z.number(),
  skippedBytes: z.number().describe('Of a log too long to search, the start. Lines are counted from there'),
});

export type LogQuery = Shape<typeof logQuery>;
export type LogLine = Shape<typeof lineSchema>;
export type LogExcerpt = Shape<typeof logSchema>;

const logRoute = {
  access: 'administer' as const,
  params: machineParams,
  failures: [...HOST_FAILURES, noLog],
};

export const logRoutes = {
  'GET /api/machines/:id/log': {
    ...logRoute,
    summary: "Read or search a VM's log",
    querystring: logQuery,
    response: { 200: logSchema },
  },
  'GET /api/machines/:id/log/file': {
    ...logRoute,
    summary: "Download a VM's log",
    querystring: z.object({ file }),
    response: { 200: download('text/plain') },
  },
  'GET /api/machines/:id/log/failure': {
    ...logRoute,
    summary: "Find the line of the log that explains why a VM's latest task could not start it",
    response: { 200: z.object({ line: lineSchema.optional() }) },
  },
} satisfies Routes;
