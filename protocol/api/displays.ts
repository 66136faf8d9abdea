import { z } from 'zod';
import { download, failureSchema, machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';

const cureId = z.enum(['enable-vrde', 'use-default-module', 'use-free-port', 'bind-to-loopback']);

const cureSchema = z
  .object({ id: cureId, label: z.string().describe('For a button') })
  .describe('A change of settings that the gateway can make');

export type Cure = Shape<typeof cureSchema>;

/** A VM's summary has these fields. */
export const displayFields = {
  console: z.object({
    available: z.boolean(),
    reason: z.string().optional(),
    nextStep: z.string().optional(),
    cure: cureSchema.optional().describe('Also offered for a stopped VM that would start without a console'),
  }),
  warning: failureSchema
    .partial({ code: true })
    .extend({ cure: cureSchema.optional() })
    .optional()
    .describe('The VM listens beyond loopback with no authentication'),
};

export const displayRoutes = {
  'GET /api/machines/:id/thumbnail': {
    summary: "Get a small picture of a VM's screen",
    access: 'view',
    params: machineParams,
    response: { 200: download('image/png') },
  },
  'POST /api/machines/:id/cures/:cure': {
    ...taskRoute,
    summary: "Apply a cure that a VM's summary offers",
    access: 'administer',
    params: machineParams.extend({ cure: cureId }),
  },
} satisfies Routes;
