import { z } from 'zod';
import { busy } from '../failures/tasks.ts';
import { HOST_FAILURES } from '../failures/virtualbox.ts';
import { machineParams, type Routes, type Shape } from './route.ts';

const guestReportSchema = z
  .object({
    additions: z.boolean().describe("Whether the Guest Additions' service runs. If not, nothing is reported"),
    additionsVersion: z.string().optional(),
    system: z.string().optional().describe('Such as `Linux` or `Windows 11`'),
    release: z.string().optional().describe("The kernel's version"),
    addresses: z.array(
      z.object({ address: z.string(), interface: z.string().optional(), mac: z.string().optional() }),
    ),
    users: z.array(z.string()).describe('Those who are logged in'),
    takesLogon: z
      .boolean()
      .describe('Whether its logon screen waits for a user and password from VirtualBox'),
    reportedAt: z.iso.datetime().optional().describe("When it last reported, by its host's clock"),
  })
  .meta({ id: 'GuestReport' });

/** All of it is the guest's own text. */
export type GuestReport = Shape<typeof guestReportSchema>;

export const guestReportRoutes = {
  'GET /api/machines/:id/guest-report': {
    summary: "Get what a VM's guest reports: its system, addresses and users",
    access: 'view',
    params: machineParams,
    response: { 200: guestReportSchema },
    failures: [...HOST_FAILURES, busy],
  },
} satisfies Routes;
