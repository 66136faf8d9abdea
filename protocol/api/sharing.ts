import { z } from 'zod';
import * as failures from '../failures/sharing.ts';
import { MAX_INVITATION_SECONDS, MAX_NOTE_LENGTH, MAX_VISITOR_NAME_LENGTH } from '../sharing/invitations.ts';
import { machineParams, noContent, pageQuery, type Routes, type Shape } from './route.ts';

const secret = z.string().max(128).describe('The last part of the link');
const moment = z.number().describe('Milliseconds since 1970');

const note = z
  .string()
  .max(MAX_NOTE_LENGTH)
  .optional()
  .describe('One line for the audit log, such as a ticket number. Visitors do not see it.');

const termsSchema = z.object({
  access: z.enum(['view', 'control']),
  singleUse: z.boolean(),
  needsApproval: z.boolean(),
  onlyWhileHere: z.boolean().describe('Whether it holds only while the inviter has the console open'),
  upload: z.boolean().describe('Whether it gives `files-to-guest`'),
  download: z.boolean().describe('Whether it gives `files-from-guest`'),
});

const draftSchema = z.strictObject({
  access: termsSchema.shape.access.default('view'),
  expiresInSeconds: z.int().min(1).max(MAX_INVITATION_SECONDS).default(3600),
  singleUse: z.boolean().default(false),
  needsApproval: z.boolean().default(false),
  onlyWhileHere: termsSchema.shape.onlyWhileHere.default(false),
  upload: termsSchema.shape.upload.default(false),
  download: termsSchema.shape.download.default(false),
  note,
});

const summarySchema = termsSchema.extend({
  id: z.string(),
  inviter: z.string(),
  expiresAt: moment,
  note,
  closed: z.boolean().describe('Whether it lets nobody else in'),
  guests: z
    .array(z.object({ id: z.string(), name: z.string(), waiting: z.boolean() }))
    .describe('Its visitors'),
});

const newSchema = summarySchema.extend({
  link: z.string().describe("Relative to the gateway's address. It is shown this once."),
});

const previewSchema = termsSchema.extend({ inviter: z.string(), machineName: z.string() });

const visitSchema = z.object({
  inviter: z.string(),
  expiresAt: moment,
  inviterAway: z.literal(true).optional().describe('The console opens when the inviter has opened it'),
  machine: z
    .object({
      id: z.string(),
      name: z.string(),
      state: z.string(),
      console: z.object({ available: z.boolean() }),
      monitors: z.number().optional(),
    })
    .optional()
    .describe('Absent until the inviter has approved'),
});

export type InvitationTerms = Shape<typeof termsSchema>;
export type InvitationDraft = Shape<typeof draftSchema>;
export type InvitationSummary = Shape<typeof summarySchema>;
export type NewInvitation = Shape<typeof newSchema>;
export type InvitationPreview = Shape<typeof previewSchema>;
export type Visit = Shape<typeof visitSchema>;

const visitorParams = machineParams.extend({ guest: z.string().describe("A visitor's id") });
const UNUSABLE = [failures.linkEnded, failures.linkUsed, failures.machineOutOfReach];

export const sharingRoutes = {
  'GET /api/machines/:id/people': {
    summary: "List who is at a machine's console",
    access: 'view',
    params: machineParams,
    response: { 200: z.array(z.object({ name: z.string(), you: z.boolean() })) },
  },
  'GET /api/machines/:id/invitations': {
    summary: "List your invitations to a machine, oldest first; an administrator gets everyone's",
    access: 'view',
    params: machineParams,
    querystring: pageQuery,
    response: { 200: z.array(summarySchema) },
  },
  'POST /api/machines/:id/invitations': {
    summary: 'Make an invitation link',
    access: 'invite',
    params: machineParams,
    body: draftSchema,
    response: { 201: newSchema },
    failures: [failures.cannotPassOn, failures.linkTooLong, failures.tooManyInvitations],
  },
  'DELETE /api/machines/:id/invitations/:invitation': {
    summary: "Revoke an invitation, which closes its visitors' consoles",
    access: 'view',
    params: machineParams.extend({ invitation: z.string() }),
    response: noContent,
    failures: [failures.noSuchInvitation],
  },
  'PUT /api/machines/:id/guests/:guest': {
    summary: 'Let in a visitor who waits for your approval',
    access: 'view',
    params: visitorParams,
    response: noContent,
    failures: [failures.noSuchVisitor, failures.onlyInviterAdmits],
  },
  'DELETE /api/machines/:id/guests/:guest': {
    summary: 'Decline or remove a visitor',
    access: 'view',
    params: visitorParams,
    response: noContent,
    failures: [failures.noSuchVisitor],
  },

  // A secret travels in a body or a header, never in an address.
  'POST /api/visit/preview': {
    summary: 'Tell what an invitation is for, without using it',
    access: 'public',
    body: z.object({ secret }),
    response: { 200: previewSchema },
    failures: UNUSABLE,
  },
  'POST /api/visit': {
    summary: "Accept an invitation, and get a visitor's pass",
    access: 'public',
    body: z.object({ secret, name: z.string().max(MAX_VISITOR_NAME_LENGTH) }),
    response: { 201: z.object({ pass: z.string().describe("A bearer token for the machine's console") }) },
    failures: [...UNUSABLE, failures.visitorUnnamed, failures.linkCrowded],
  },
  'GET /api/visit': {
    summary: "Tell what the visitor's pass, sent as a bearer token, opens",
    access: 'public',
    response: { 200: visitSchema },
    failures: [failures.visitOver, failures.machineOutOfReach],
  },
} satisfies Routes;
