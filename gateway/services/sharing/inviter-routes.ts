import type { FastifyRequest } from 'fastify';
import type { InvitationSummary } from '../../../protocol/api/sharing.ts';
import * as failures from '../../../protocol/failures/sharing.ts';
import type { Directory } from '../../core/access/directory.ts';
import type { Pass } from '../../core/access/passes.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { askedFor, type Invitations, noteOf, type Selection, termsOf } from './invitations.ts';
import { identityOf, type Visitor, type Visitors } from './visitors.ts';

const UNKNOWN = 'Someone who no longer has access';

/** People manage their own invitations, and a machine's administrators everyone's. */
const managedBy = ({ principal, machine }: FastifyRequest): Selection => ({
  machineId: machine.summary.id,
  makerId: principal.can('administer', machine) ? undefined : principal.id,
});

const summarise = (invitation: Pass, inviter: string, visitors: readonly Visitor[]): InvitationSummary => ({
  ...termsOf(invitation),
  ...noteOf(invitation),
  id: invitation.id,
  inviter,
  expiresAt: invitation.expiresAt,
  closed: invitation.closedAt !== null,
  guests: visitors.map(({ id, name, admittedAt }) => ({ id, name, waiting: admittedAt === null })),
});

interface Parts {
  readonly invitations: Invitations;
  readonly visitors: Visitors;
  readonly directory: Pick<Directory, 'namesOf'>;
  readonly audit: Audit;
}

export function addInviterRoutes(http: HttpServer, { invitations, visitors, directory, audit }: Parts): void {
  async function findVisitor(request: FastifyRequest, id: string) {
    const visitor = await visitors.find(id, managedBy(request));
    if (!visitor) throw failures.noSuchVisitor.error();
    return visitor;
  }

  route(http, 'GET /api/machines/:id/invitations', async (request) => {
    const listed = await invitations.list(managedBy(request), request.query);
    const names = await directory.namesOf(listed.map(({ invitation }) => invitation.makerId));
    return listed.map((each) =>
      summarise(each.invitation, names.get(each.invitation.makerId) ?? UNKNOWN, each.visitors),
    );
  });

  route(http, 'POST /api/machines/:id/invitations', async (request) => {
    const { principal, machine, body } = request;
    const missing = askedFor(body).find((permission) => !principal.can(permission, machine));
    if (missing) {
      audit.record('request.refused', request, {
        request: `POST ${request.routeOptions.url}`,
        needs: missing,
      });
      throw failures.cannotPassOn.error({ permission: missing });
    }
    const { pass, secret } = await invitations.make(principal, machine, body);
    const { note: _, ...terms } = body;
    audit.record('invitation.made', request, { invitation: pass.id, ...terms, ...noteOf(pass) });
    return { ...summarise(pass, principal.name, []), link: `#/join/${pass.id}/${secret}` };
  });

  route(http, 'DELETE /api/machines/:id/invitations/:invitation', async (request) => {
    const revoked = await invitations.revoke(request.params.invitation, managedBy(request));
    if (!revoked) throw failures.noSuchInvitation.error();
    const inviter = (await directory.namesOf([revoked.makerId])).get(revoked.makerId) ?? UNKNOWN;
    audit.record('invitation.revoked', request, { invitation: revoked.id, inviter, ...noteOf(revoked) });
  });

  route(http, 'PUT /api/machines/:id/guests/:guest', async (request) => {
    const visitor = await findVisitor(request, request.params.guest);
    // The visitor will act with the inviter's rights, and behind a password that the inviter typed.
    if (visitor.makerId !== request.principal.id) throw failures.onlyInviterAdmits.error();
    if (visitor.admittedAt !== null) return;
    await visitors.admit(visitor.id);
    audit.record('guest.approved', request, { person: identityOf(visitor).name });
  });

  route(http, 'DELETE /api/machines/:id/guests/:guest', async (request) => {
    const visitor = await findVisitor(request, request.params.guest);
    await visitors.dismiss(visitor.id);
    const action = visitor.admittedAt === null ? 'guest.declined' : 'person.removed';
    audit.record(action, request, { person: identityOf(visitor).name });
  });
}
