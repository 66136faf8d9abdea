import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { type InvitationPreview, MAX_GUEST_NAME_LENGTH, type Visit } from '../../../protocol/sharing/api.ts';
import type { Directory } from '../../core/access/directory.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import { identityOf, termsOf, visitEnded } from './guests.ts';
import type { Invitation, Invitations } from './invitations.ts';
import { termsSchema } from './inviter-routes.ts';

const config = { access: 'public' } as const;
const secret = z.string().max(128).describe('The last part of the link');

const visitSchema = z.object({
  inviter: z.string(),
  expiresAt: z.number(),
  machine: z
    .object({
      id: z.string(),
      name: z.string(),
      state: z.string(),
      console: z.object({ available: z.boolean() }),
      monitors: z.number().exactOptional(),
    })
    .optional()
    .describe('Absent until the inviter has approved'),
});

interface Parts {
  readonly invitations: Invitations;
  readonly directory: Directory;
  readonly machines: Catalog;
  readonly audit: Audit;
}

/** The way from a link to a pass. A secret travels in a body or a header, never in an address. */
export function addGuestRoutes(http: HttpServer, { invitations, directory, machines, audit }: Parts): void {
  /** The machine is absent while its host does not answer. */
  function partiesTo({ inviterId, machineId }: Invitation) {
    const inviter = directory.find(inviterId);
    const machine = machines.list().find(({ summary }) => summary.id === machineId);
    if (inviter && !machine)
      throw new HttpError(503, 'The machine is out of reach.', 'Try again in a moment.');
    return inviter && machine && inviter.can('view', machine) ? { inviter, machine } : undefined;
  }

  function open(request: FastifyRequest, offered: string) {
    const invitation = invitations.bySecret(offered);
    const parties = invitation && partiesTo(invitation);
    if (parties && invitation.closedAt === null) return { invitation, ...parties };
    const subject = { principal: { address: request.ip }, machine: parties?.machine };
    audit.record('invitation.refused', subject, { reason: parties ? 'closed' : 'unknown or ended' });
    throw parties
      ? new HttpError(410, 'This link has been used, and lets nobody else in.', 'Ask for a new one.')
      : new HttpError(404, 'This link has expired, was withdrawn, or is not complete.', 'Ask for a new one.');
  }

  http.post(
    '/api/visit/preview',
    {
      config,
      schema: {
        summary: 'Tell what an invitation is for, without using it',
        body: z.object({ secret }),
        response: { 200: termsSchema.extend({ inviter: z.string(), machineName: z.string() }) },
      },
    },
    async (request): Promise<InvitationPreview> => {
      await machines.loaded();
      const { invitation, inviter, machine } = open(request, request.body.secret);
      return { ...termsOf(invitation), inviter: inviter.name, machineName: machine.summary.name };
    },
  );

  http.post(
    '/api/visit',
    {
      config,
      schema: {
        summary: "Accept an invitation, and get a guest's pass",
        body: z.object({ secret, name: z.string().max(MAX_GUEST_NAME_LENGTH) }),
        response: {
          201: z.object({ pass: z.string().describe("A bearer token for the machine's console") }),
        },
      },
    },
    async (request, reply) => {
      const name = plainLine(request.body.name);
      if (!name) throw new HttpError(400, 'The name is empty.', 'Give one by which the others know you.');
      await machines.loaded();
      const { invitation, inviter, machine } = open(request, request.body.secret);
      const { guest, pass } = await invitations.accept(invitation, name);
      const subject = { principal: { ...identityOf(guest), address: request.ip }, machine };
      audit.record('invitation.used', subject, { invitation: invitation.id, inviter: inviter.name });
      return reply.code(201).send({ pass });
    },
  );

  http.get(
    '/api/visit',
    {
      config,
      schema: {
        summary: "Tell what the guest's pass, sent as a bearer token, opens",
        response: { 200: visitSchema },
      },
    },
    async (request): Promise<Visit> => {
      await machines.loaded();
      const guest = invitations.byPass(bearerToken(request) ?? '');
      const parties = guest && partiesTo(guest.invitation);
      if (!parties) throw visitEnded(410);
      guest.askedAt = Date.now();
      return {
        inviter: parties.inviter.name,
        expiresAt: guest.invitation.expiresAt,
        machine: guest.admittedAt === null ? undefined : parties.machine.summary,
      };
    },
  );
}
