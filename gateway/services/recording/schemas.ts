import { z } from 'zod';
import {
  RECORDING_STATES,
  type RecordingDetails,
  type RecordingList,
} from '../../../protocol/recording/api.ts';

const MAX_PAGE = 500;

export const recordingParams = z.object({ recording: z.string().describe("A recording's id") });

export const listQuery = z.object({
  search: z.string().max(256).default('').describe("Part of a machine's name or id, or of who started it"),
  offset: z.coerce.number().int().min(0).default(0),
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(50),
});

const summarySchema = z.object({
  id: z.string(),
  machine: z.object({ id: z.string(), name: z.string() }),
  monitor: z.int(),
  startedAt: z.number().describe('Milliseconds since 1970'),
  startedBy: z.string().optional().describe('Absent for a recording by policy'),
  durationMs: z.int(),
  bytes: z.int(),
  state: z.enum(RECORDING_STATES),
});

export const detailsSchema = summarySchema.extend({
  keyFrames: z
    .array(z.object({ at: z.int(), offset: z.int() }))
    .readonly()
    .describe('Where playing can begin: milliseconds into the recording, and bytes into its file'),
}) satisfies z.ZodType<RecordingDetails>;

export const listSchema = z.object({
  recordings: z.array(summarySchema).readonly(),
  total: z.int().describe('How many match, on all pages'),
  storage: z
    .object({ bytes: z.int(), maxBytes: z.int(), keepDays: z.int(), problem: z.string().optional() })
    .optional()
    .describe("Only for the gateway's administrators"),
}) satisfies z.ZodType<RecordingList>;
