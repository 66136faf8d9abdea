import { z } from 'zod';
import { noSuchRecording, stillRecording } from '../failures/recording.ts';
import { download, failureSchema, noContent, type Routes, type Shape } from './route.ts';

const MAX_PAGE = 500;

const summarySchema = z.object({
  id: z.string(),
  machine: z.object({ id: z.string(), name: z.string() }),
  monitor: z.int(),
  startedAt: z.number().describe('Milliseconds since 1970'),
  startedBy: z.string().optional().describe('Absent for a recording by policy'),
  durationMs: z.int(),
  bytes: z.int(),
  state: z.enum(['recording', 'finished', 'cut-off']),
});

const detailsSchema = summarySchema.extend({
  keyFrames: z
    .array(z.object({ at: z.int(), offset: z.int() }))
    .describe('Where playing can begin: milliseconds into the recording, and bytes into its file'),
});

const storageSchema = z.object({
  bytes: z.int(),
  maxBytes: z.int(),
  keepDays: z.int(),
  failure: failureSchema.optional().describe('Why nothing can be recorded now'),
  problem: z.string().optional().describe("The failure's message"),
});

export type RecordingSummary = Shape<typeof summarySchema>;
export type RecordingDetails = Shape<typeof detailsSchema>;
export type RecordingStorage = Shape<typeof storageSchema>;

const params = z.object({ recording: z.string().describe("A recording's id") });
const file = download('application/octet-stream');

/** Recordings outlive their machines, so these routes are not under a machine's. */
export const recordingRoutes = {
  'GET /api/recordings': {
    summary: 'List the recordings that the caller may watch, newest first',
    access: 'signed-in',
    querystring: z.object({
      search: z
        .string()
        .max(256)
        .default('')
        .describe("Part of a machine's name or id, or of who started it"),
      offset: z.coerce.number().int().min(0).default(0),
      limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(50),
    }),
    response: {
      200: z.object({
        recordings: z.array(summarySchema),
        total: z.int().describe('How many match, on all pages'),
        storage: storageSchema.optional().describe("Only for the gateway's administrators"),
      }),
    },
  },
  'GET /api/recordings/:recording': {
    summary: 'Get a recording',
    access: 'signed-in',
    params,
    response: { 200: detailsSchema },
    failures: [noSuchRecording],
  },
  'GET /api/recordings/:recording/file': {
    summary: "Download a recording's file, or a Range of it",
    access: 'signed-in',
    params,
    response: { 200: file, 206: file },
    failures: [noSuchRecording],
  },
  'DELETE /api/recordings/:recording': {
    summary: 'Delete a recording',
    access: 'administer',
    params,
    response: noContent,
    failures: [noSuchRecording, stillRecording],
  },
} satisfies Routes;
