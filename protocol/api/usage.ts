import { z } from 'zod';
import { HOST_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { hostParams, machineParams, type Routes, type Shape } from './route.ts';
import { spaceSchema } from './space.ts';

const perSecond = z.number().optional().describe('Bytes a second, since the sample before');

const sampleSchema = z.object({
  at: z.string(),
  cpuPercent: z.number().optional().describe("Of all the host's processors"),
  memoryBytes: z.number().optional().describe("In use. Of a VM, what its process holds of the host's"),
  guestMemoryBytes: z.number().optional().describe('In use, as the Guest Additions report it'),
  diskRead: perSecond,
  diskWritten: perSecond,
  received: perSecond,
  sent: perSecond,
});

const usageSchema = z
  .object({ samples: z.array(sampleSchema).describe('Oldest first. A value that is not known is absent') })
  .meta({ id: 'Usage' });

export type UsageSample = Shape<typeof sampleSchema>;

const hostRoute = {
  access: 'administer' as const,
  params: hostParams,
  failures: [...HOST_FAILURES, noSuchHost],
};

export const usageRoutes = {
  'GET /api/machines/:id/usage': {
    summary: 'Measure what a VM uses, and list the earlier samples. Ask every few seconds',
    access: 'view',
    params: machineParams,
    response: { 200: usageSchema },
    failures: HOST_FAILURES,
  },
  'GET /api/hosts/:host/usage': {
    ...hostRoute,
    summary: 'Measure what a host uses, and list the earlier samples. Ask every few seconds',
    response: { 200: usageSchema },
  },
  'GET /api/hosts/:host/space': {
    ...hostRoute,
    summary: "Get a host's free memory and disk",
    response: { 200: spaceSchema },
  },
} satisfies Routes;
