import { z } from 'zod';
import { cureNotOffered, noThumbnail, screenLocked } from '../failures/display.ts';
import { socketPathTooLong } from '../failures/serial.ts';
import { CURES, DISPLAY_FEATURES } from '../virtualbox/display.ts';
import { download, failureSchema, machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';

const cureId = z.enum(CURES);

const cureSchema = z
  .object({
    id: cureId,
    label: z.string().describe('For a button'),
    withStart: z.boolean().optional().describe('A start `withConsole` applies it'),
    suspends: z.boolean().optional().describe('The VM is saved for it, and resumed headless'),
  })
  .describe('A change of settings that the gateway can make');

const displaySchema = z.object({
  console: z.object({
    available: z.boolean(),
    reason: z.string().optional(),
    ...failureSchema.omit({ message: true }).partial().shape,
    cure: cureSchema
      .optional()
      .describe(
        'Also for a stopped VM that would start without a console, and for the latest refusal of one',
      ),
  }),
  warning: failureSchema
    .extend({ cure: cureSchema.optional() })
    .optional()
    .describe('The display is open to the network'),
  disabled: z
    .object({ features: z.array(z.enum(DISPLAY_FEATURES)), cure: cureSchema.optional() })
    .optional()
    .describe("What the VM's `Client/Disable…` properties keep from viewers"),
});

export type Cure = Shape<typeof cureSchema>;
export type DisplaySummary = Shape<typeof displaySchema>;

/** A VM's summary has these fields. */
export const displayFields = displaySchema.shape;

export const displayRoutes = {
  'GET /api/machines/:id/thumbnail': {
    summary: "Get a small picture of a VM's screen",
    access: 'view',
    params: machineParams,
    response: { 200: download('image/png') },
    failures: [noThumbnail, screenLocked, ...taskRoute.failures],
  },
  'POST /api/machines/:id/cures/:cure': {
    ...taskRoute,
    summary: "Apply a cure that a VM's summary offers",
    access: 'administer',
    params: machineParams.extend({ cure: cureId }),
    failures: [...taskRoute.failures, cureNotOffered, socketPathTooLong],
  },
} satisfies Routes;
