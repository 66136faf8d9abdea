import { z } from 'zod';
import * as failures from '../failures/sharing.ts';
import { machineParams, type Routes, type Shape } from './route.ts';

const EXTRAS = ['clipboard-to-guest', 'clipboard-from-guest', 'sound', 'microphone', 'usb'] as const;
const MAX_VALID_SECONDS = 600;
const MAX_SESSION_SECONDS = 24 * 3600;

const ticketOrder = z.strictObject({
  permission: z.enum(['view', 'control']),
  extras: z.array(z.enum(EXTRAS)).max(EXTRAS.length).default([]).describe('What else its holder may use'),
  name: z
    .string()
    .trim()
    .regex(/^[^\p{Cc}\p{Bidi_Control}]{1,64}$/u, 'Give 1 to 64 characters, without control characters.')
    .default('Visitor')
    .describe('Whom it is for, as other viewers and the audit log see it'),
  validSeconds: z
    .int()
    .min(1)
    .max(MAX_VALID_SECONDS)
    .optional()
    .describe('Until its first use; by default 60'),
  sessionSeconds: z
    .int()
    .min(1)
    .max(MAX_SESSION_SECONDS)
    .optional()
    .describe("From its first use until its console is closed; by default 8 hours, or the policy's limit"),
});

const serverAddress = z.strictObject({
  serverAddress: z.string().trim().min(1).max(300).describe("`host`, `host:port`, or a machine's id or name"),
  serverPort: z.int().min(1).max(65_535).optional(),
});

export type ServerAddress = Shape<typeof serverAddress>;

export const embeddingRoutes = {
  'POST /api/machines/:id/tickets': {
    summary: "Make a ticket, with which another site's page opens this console",
    access: 'invite',
    params: machineParams,
    body: ticketOrder,
    response: {
      201: z.object({
        id: z.string().describe('To revoke it with'),
        ticket: z.string().describe('The secret, for the page'),
        machine: z.string(),
        expiresAt: z.iso.datetime().describe('When it lapses, unless it has been used'),
      }),
    },
    failures: [failures.cannotPassOn, failures.linkTooLong, failures.tooManyTickets],
  },
  'DELETE /api/machines/:id/tickets/:ticket': {
    summary: 'Revoke a ticket of yours, and close its console',
    access: 'view',
    params: machineParams.extend({ ticket: z.string().describe("The ticket's id") }),
    response: { 204: z.undefined().describe('Revoked') },
    failures: [failures.noSuchTicket],
  },
  'POST /api/rdpweb/tickets': {
    summary: "Find the machine at an RDPWeb page's address, and make a ticket for it",
    access: 'signed-in',
    crossOrigin: 'rdpweb',
    body: serverAddress,
    response: { 201: z.object({ machine: z.string(), ticket: z.string() }) },
    failures: [failures.nothingAtAddress, failures.severalAtAddress, failures.tooManyTickets],
  },
} satisfies Routes;
