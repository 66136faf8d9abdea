import { cannotPassOn, noSuchTicket } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Tickets } from './tickets.ts';

export function addTicketRoutes(http: HttpServer, tickets: Tickets, audit: Audit): void {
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
    audit.record('ticket.made', request, { id: pass.id, for: terms.name, allows: permissions.join(' ') });
    return {
      id: pass.id,
      ticket: secret,
      machine: pass.machineId,
      expiresAt: new Date(pass.expiresAt).toISOString(),
    };
  });

  route(http, 'DELETE /api/machines/:id/tickets/:ticket', async (request) => {
    const revoked = await tickets.revoke(request.params.ticket, request.principal, request.machine);
    if (!revoked) throw noSuchTicket.error();
    audit.record('ticket.revoked', request, { id: revoked.id, for: revoked.name ?? request.principal.name });
  });
}
