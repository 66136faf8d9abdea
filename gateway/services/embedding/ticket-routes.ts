import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Directory } from '../../core/access/directory.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams } from '../../core/machines/schemas.ts';
import type { Tickets } from './tickets.ts';

const EXTRAS = ['clipboard-to-guest', 'clipboard-from-guest', 'sound', 'microphone', 'usb'] as const;
const HOUR = 3600;
const MAX_VALID_SECONDS = 600;
const MAX_SESSION_SECONDS = 24 * HOUR;

export const DEFAULT_TIMES = { validSeconds: 60, sessionSeconds: 8 * HOUR };

const order = z.strictObject({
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
    .default(DEFAULT_TIMES.validSeconds)
    .describe('Until its first use'),
  sessionSeconds: z
    .int()
    .min(1)
    .max(MAX_SESSION_SECONDS)
    .default(DEFAULT_TIMES.sessionSeconds)
    .describe('From its first use until its console is closed'),
});

const issued = z.object({
  id: z.string().describe('To revoke it with'),
  ticket: z.string().describe('The secret, for the page'),
  machine: z.string(),
  expiresAt: z.iso.datetime().describe('When it lapses, unless it has been used'),
});

/** A guest, or the holder of a ticket, may not pass access on. */
export function makerOf(directory: Directory, { principal }: FastifyRequest): Principal {
  if (directory.find(principal.id)) return principal;
  throw new HttpError(403, 'A guest cannot make tickets.', 'Use an account or an API token.');
}

export function addTicketRoutes(
  http: HttpServer,
  tickets: Tickets,
  directory: Directory,
  audit: Audit,
): void {
  const config = { access: 'view' } as const;

  http.post(
    '/api/machines/:id/tickets',
    {
      config: { access: 'invite' },
      schema: {
        summary: "Make a ticket, with which another site's page opens this console",
        params: machineParams,
        body: order,
        response: { 201: issued },
      },
    },
    (request, reply) => {
      const { permission, extras, ...terms } = request.body;
      const { machine } = request;
      const maker = makerOf(directory, request);
      const permissions = [...new Set<Permission>(['view', permission, ...extras])];
      const needs = permissions.find((each) => !maker.can(each, machine));
      if (needs) {
        audit.record('request.refused', request, { request: `POST ${request.routeOptions.url}`, needs });
        throw new HttpError(
          403,
          `A ticket cannot give the "${needs}" permission, which you lack.`,
          "Ask for less, or ask the gateway's operator for it.",
        );
      }
      const { ticket, secret } = tickets.issue({
        ...terms,
        maker,
        permissions,
        machineId: machine.summary.id,
      });
      audit.record('ticket.made', request, { id: ticket.id, for: terms.name, allows: permissions.join(' ') });
      reply.code(201);
      return {
        id: ticket.id,
        ticket: secret,
        machine: machine.summary.id,
        expiresAt: new Date(ticket.expiresAt).toISOString(),
      };
    },
  );

  http.delete(
    '/api/machines/:id/tickets/:ticket',
    {
      config,
      schema: {
        summary: 'Revoke a ticket of yours, and close its console',
        params: machineParams.extend({ ticket: z.string().describe("The ticket's id") }),
        response: { 204: z.undefined().describe('Revoked') },
      },
    },
    (request, reply) => {
      const { id: machineId, ticket: id } = request.params;
      const ticket = tickets.madeBy(request.principal).find((each) => each.id === id);
      if (!ticket || ticket.holder.ended || ticket.terms.machineId !== machineId) {
        throw new HttpError(404, 'You have no such ticket for this machine.', 'It may have ended already.');
      }
      ticket.revoked = true;
      audit.record('ticket.revoked', request, { id });
      return reply.code(204).send();
    },
  );
}
