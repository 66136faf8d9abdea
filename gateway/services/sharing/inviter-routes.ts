import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type InvitationSummary, MAX_INVITATION_SECONDS } from '../../../protocol/sharing/api.ts';
import type { Directory } from '../../core/access/directory.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import { INVITED_TO, identityOf, termsOf } from './guests.ts';
import type { Invitation, Invitations } from './invitations.ts';

const INVITATIONS = '/api/machines/:id/invitations';
const GUEST = '/api/machines/:id/guests/:guest';

const config = { access: 'view' } as const;
const done = { 204: z.undefined().describe('Done') };
const guestParams = machineParams.extend({ guest: z.string() });

export const termsSchema = z.object({
  access: z.enum(['view', 'control']),
  singleUse: z.boolean(),
  needsApproval: z.boolean(),
});

const draftSchema = z.strictObject({
  access: termsSchema.shape.access.default('view'),
  expiresInSeconds: z.int().min(1).max(MAX_INVITATION_SECONDS).default(3600),
  singleUse: z.boolean().default(false),
  needsApproval: z.boolean().default(false),
});

const summarySchema = termsSchema.extend({
  id: z.string(),
  inviter: z.string(),
  expiresAt: z.number().describe('Milliseconds since 1970'),
  closed: z.boolean().describe('Whether it lets nobody else in'),
  guests: z.array(z.object({ id: z.string(), name: z.string(), waiting: z.boolean() })).readonly(),
}) satisfies z.ZodType<InvitationSummary>;

const manages = ({ principal, machine }: FastifyRequest, { machineId, inviterId }: Invitation) =>
  machineId === machine.summary.id && (inviterId === principal.id || principal.can('administer', machine));

interface Parts {
  readonly invitations: Invitations;
  readonly directory: Directory;
  readonly audit: Audit;
}

/** People manage their own invitations, and a machine's administrators everyone's. */
export function addInviterRoutes(http: HttpServer, { invitations, directory, audit }: Parts): void {
  const summarise = (invitation: Invitation): InvitationSummary => ({
    ...termsOf(invitation),
    id: invitation.id,
    inviter: directory.find(invitation.inviterId)?.name ?? 'Someone who no longer has access',
    expiresAt: invitation.expiresAt,
    closed: invitation.closedAt !== null,
    guests: invitations
      .guestsOf(invitation)
      .map(({ id, name, admittedAt }) => ({ id, name, waiting: admittedAt === null })),
  });

  function findGuest(request: FastifyRequest, id: string) {
    const guest = invitations.guests.find((each) => each.id === id && manages(request, each.invitation));
    if (!guest)
      throw new HttpError(404, 'You have no such guest.', 'They may have left. Look at the list again.');
    return guest;
  }

  http.get(
    INVITATIONS,
    {
      config,
      schema: {
        summary: "List your invitations to a machine; an administrator gets everyone's",
        params: machineParams,
        response: { 200: z.array(summarySchema) },
      },
    },
    (request) => invitations.all.filter((each) => manages(request, each)).map(summarise),
  );

  http.post(
    INVITATIONS,
    {
      config: { access: 'invite' },
      schema: {
        summary: 'Make an invitation link',
        params: machineParams,
        body: draftSchema,
        response: {
          201: summarySchema.extend({ link: z.string().describe("Relative to the gateway's address") }),
        },
      },
    },
    async (request, reply) => {
      const { principal, machine, body } = request;
      const { access: wanted, expiresInSeconds, ...limits } = body;
      if (!directory.find(principal.id) || !principal.can(wanted, machine)) {
        audit.record('request.refused', request, { request: `POST ${INVITATIONS}`, needs: wanted });
        throw new HttpError(
          403,
          `You have no "${wanted}" access of your own to pass on.`,
          'Ask someone who has.',
        );
      }
      const { invitation, secret } = await invitations.make({
        ...limits,
        machineId: machine.summary.id,
        inviterId: principal.id,
        permissions: INVITED_TO[wanted].filter((permission) => principal.can(permission, machine)),
        expiresAt: Date.now() + expiresInSeconds * 1000,
      });
      audit.record('invitation.made', request, { invitation: invitation.id, ...body });
      return reply.code(201).send({ ...summarise(invitation), link: `#/join/${invitation.id}/${secret}` });
    },
  );

  http.delete(
    `${INVITATIONS}/:invitation`,
    {
      config,
      schema: {
        summary: "Revoke an invitation, which closes its guests' consoles",
        params: machineParams.extend({ invitation: z.string() }),
        response: done,
      },
    },
    async (request, reply) => {
      const found = invitations.all.find(
        (each) => each.id === request.params.invitation && manages(request, each),
      );
      if (!found)
        throw new HttpError(
          404,
          'You have no such invitation.',
          'It may have expired. Look at the list again.',
        );
      await invitations.revoke(found);
      audit.record('invitation.revoked', request, { invitation: found.id });
      return reply.code(204).send();
    },
  );

  http.put(
    GUEST,
    {
      config,
      schema: { summary: 'Let in a guest who waits for your approval', params: guestParams, response: done },
    },
    async (request, reply) => {
      const guest = findGuest(request, request.params.guest);
      // The guest will act with the inviter's rights, and behind a password that the inviter typed.
      if (guest.invitation.inviterId !== request.principal.id) {
        throw new HttpError(
          403,
          'Only the inviter can let this guest in.',
          'Send a link of your own instead.',
        );
      }
      if (guest.admittedAt === null) {
        await invitations.admit(guest);
        audit.record('guest.approved', request, { person: identityOf(guest).name });
      }
      return reply.code(204).send();
    },
  );

  http.delete(
    GUEST,
    { config, schema: { summary: 'Decline or remove a guest', params: guestParams, response: done } },
    async (request, reply) => {
      const guest = findGuest(request, request.params.guest);
      await invitations.dismiss(guest);
      const action = guest.admittedAt === null ? 'guest.declined' : 'person.removed';
      audit.record(action, request, { person: identityOf(guest).name });
      return reply.code(204).send();
    },
  );
}
