import type { FastifyRequest } from 'fastify';
import type { TicketSummary } from '../../../protocol/api/embedding.ts';
import { cannotPassOn, noSuchTicket } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Pass } from '../../core/access/passes.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Choice, Tickets } from './tickets.ts';

interface Parts {
  readonly tickets: Tickets;
  readonly machines: Catalog;
  readonly audit: Audit;
}

const summarize = (ticket: Pass): TicketSummary => ({
  id: ticket.id,
  machine: ticket.machineId,
  subject: ticket.subject ?? undefined,
  name: ticket.name ?? undefined,
  permissions: JSON.parse(ticket.permissions),
  used: ticket.claim !== null,
  createdAt: new Date(ticket.createdAt).toISOString(),
  expiresAt: new Date(ticket.expiresAt).toISOString(),
});

export function addTicketRoutes(http: HttpServer, { tickets, machines, audit }: Parts): void {
  const about = ({ principal }: FastifyRequest, { id, name, subject, machineId }: Pass) => ({
    by: { principal, machine: machines.list().find(({ summary }) => summary.id === machineId) },
    details: { id, for: name ?? principal.name, ...(subject !== null && { subject }) },
  });
  const revoke = async (request: FastifyRequest, choice: Choice) => {
    const revoked = await tickets.revoke(request.principal, choice);
    for (const ticket of revoked) {
      const { by, details } = about(request, ticket);
      audit.record('ticket.revoked', by, details);
    }
    return revoked;
  };

  route(http, 'POST /api/machines/:id/tickets', async (request) => {
    const { principal, machine } = request;
    const { permission, extras, ...terms } = request.body;
    const permissions = [...new Set<Permission>(['view', permission, ...extras])];
    const needs = permissions.find((each) => !principal.can(each, machine));
    if (needs) {
      audit.record('request.refused', request, { request: `POST ${request.routeOptions.url}`, needs });
      throw cannotPassOn.error({ permission: needs });
    }
    const { pass, secret } = await tickets.issue(principal, machine, { ...terms, permissions });
    audit.record('ticket.made', request, { ...about(request, pass).details, allows: permissions.join(' ') });
    return { ...summarize(pass), ticket: secret };
  });

  route(http, 'DELETE /api/machines/:id/tickets/:ticket', async (request) => {
    const revoked = await revoke(request, { id: request.params.ticket, machine: request.machine.summary.id });
    if (revoked.length === 0) throw noSuchTicket.error();
  });

  route(http, 'GET /api/tickets', async ({ principal, query }) =>
    (await tickets.list(principal, query)).map(summarize),
  );

  route(http, 'PATCH /api/tickets', async (request) => {
    const seconds = request.body.sessionSeconds;
    const extended = await tickets.extend(request.principal, request.query, seconds);
    for (const ticket of extended) {
      const { by, details } = about(request, ticket);
      audit.record('ticket.extended', by, { ...details, seconds });
    }
    return extended.map(summarize);
  });

  route(http, 'DELETE /api/tickets', async (request) =>
    (await revoke(request, request.query)).map(summarize),
  );
}
