import { z } from 'zod';
import * as failures from '../failures/sharing.ts';
import { PERMISSIONS } from '../relay/permission.ts';
import { machineParams, type Routes, type Shape } from './route.ts';

const EXTRAS = ['clipboard-to-guest', 'clipboard-from-guest', 'sound', 'microphone', 'usb'] as const;
const MAX_VALID_SECONDS = 600;
const MAX_SESSION_SECONDS = 24 * 3600;

const subject = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}]{1,200}$/u, 'Give 1 to 200 characters, without control characters.')
  .describe('Your own, stable id for its holder. Your tickets with one subject are one person');

const sessionSeconds = z.int().min(1).max(MAX_SESSION_SECONDS);

const ticketOrder = z.strictObject({
  permission: z.enum(['view', 'control']),
  extras: z.array(z.enum(EXTRAS)).max(EXTRAS.length).default([]).describe('What else its holder may use'),
  name: z
    .string()
    .trim()
    .regex(/^[^\p{Cc}\p{Bidi_Control}]{1,64}$/u, 'Give 1 to 64 characters, without control characters.')
    .default('Visitor')
    .describe('Whom it is for, as other viewers and the audit log see it'),
  subject: subject.optional(),
  validSeconds: z
    .int()
    .min(1)
    .max(MAX_VALID_SECONDS)
    .optional()
    .describe('Until its first use; by default 60'),
  sessionSeconds: sessionSeconds
    .optional()
    .describe("From its first use until its console is closed; by default 8 hours, or the policy's limit"),
});

const ticketSchema = z
  .object({
    id: z.string().describe('To extend or revoke it with'),
    machine: z.string(),
    subject: z.string().optional(),
    name: z.string().optional().describe("Absent for an RDPWeb page's"),
    permissions: z.array(z.enum(PERMISSIONS)),
    used: z.boolean(),
    createdAt: z.iso.datetime(),
    expiresAt: z.iso.datetime().describe('When it lapses unused, or once used, when its console is closed'),
  })
  .meta({ id: 'Ticket' });

export type TicketSummary = Shape<typeof ticketSchema>;

// Strict, as a filter that is misspelt would choose more than was meant.
const anyTickets = z
  .strictObject({
    subject,
    id: z.string().describe("A ticket's id"),
    machine: z.string().describe("A machine's id"),
  })
  .partial();

const someTickets = anyTickets.refine(
  (given) => Object.keys(given).length > 0,
  'Choose the tickets by subject, id or machine.',
);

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
    response: { 201: ticketSchema.extend({ ticket: z.string().describe('The secret, for the page') }) },
    failures: [failures.cannotPassOn, failures.linkTooLong, failures.tooManyTickets],
  },
  'DELETE /api/machines/:id/tickets/:ticket': {
    summary: 'Revoke a ticket of yours, and close its console',
    access: 'view',
    params: machineParams.extend({ ticket: z.string().describe("The ticket's id") }),
    response: { 204: z.undefined().describe('Revoked') },
    failures: [failures.noSuchTicket],
  },
  'GET /api/tickets': {
    summary: 'List your live tickets, oldest first',
    access: 'signed-in',
    querystring: anyTickets,
    response: { 200: z.array(ticketSchema) },
  },
  'PATCH /api/tickets': {
    summary: 'Extend or shorten tickets of yours, and list them',
    access: 'signed-in',
    querystring: someTickets,
    body: z.strictObject({
      sessionSeconds: sessionSeconds.describe(
        'From now, or from its first use, until each console is closed',
      ),
    }),
    response: { 200: z.array(ticketSchema) },
    failures: [failures.linkTooLong],
  },
  'DELETE /api/tickets': {
    summary: 'Revoke tickets of yours, close their consoles, and list them',
    access: 'signed-in',
    querystring: someTickets,
    response: { 200: z.array(ticketSchema) },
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
