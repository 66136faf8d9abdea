import type { FastifyRequest } from 'fastify';
import { plainLine } from '../../../protocol/bytes/text.ts';
import * as failures from '../../../protocol/failures/sharing.ts';
import type { Pass, Passes } from '../../core/access/passes.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import { noteOf, termsOf } from './invitations.ts';
import type { Rooms } from './rooms.ts';
import { identityOf, type Visitors } from './visitors.ts';

interface Parts {
  readonly passes: Passes;
  readonly visitors: Visitors;
  readonly rooms: Pick<Rooms, 'escorts'>;
  readonly machines: Catalog;
  readonly audit: Audit;
  readonly cluster: Pick<Cluster, 'poll'>;
}

/** The way from a link to a console. */
export function addVisitorRoutes(
  http: HttpServer,
  { passes, visitors, rooms, machines, audit, cluster }: Parts,
): void {
  const askRooms = cluster.poll('escorts', (asked: Parameters<Rooms['escorts']>) => rooms.escorts(...asked));

  async function partiesTo(invitation: Pass) {
    const inviter = await passes.holderOf(invitation);
    const machine = await machines.find(invitation.machineId);
    // It is absent while its host does not answer.
    if (inviter && !machine) throw failures.machineOutOfReach.error();
    return machine && inviter?.can('view', machine) ? { inviter, machine } : undefined;
  }

  async function open(request: FastifyRequest, secret: string) {
    const invitation = await passes.find('invitation', secret);
    const parties = invitation && (await partiesTo(invitation));
    if (parties && invitation.closedAt === null) return { invitation, ...parties };
    const subject = { principal: { address: request.ip }, machine: parties?.machine };
    audit.record('invitation.refused', subject, { reason: parties ? 'closed' : 'unknown or ended' });
    throw parties ? failures.linkUsed.error() : failures.linkEnded.error();
  }

  route(http, 'POST /api/visit/preview', async (request) => {
    const { invitation, inviter, machine } = await open(request, request.body.secret);
    return { ...termsOf(invitation), inviter: inviter.name, machineName: machine.summary.name };
  });

  route(http, 'POST /api/visit', async (request) => {
    const name = plainLine(request.body.name);
    if (!name) throw failures.visitorUnnamed.error();
    const { invitation, inviter, machine } = await open(request, request.body.secret);
    const { visitor, pass } = await visitors.accept(invitation, name);
    const subject = { principal: { ...identityOf(visitor), address: request.ip }, machine };
    audit.record('invitation.used', subject, {
      invitation: invitation.id,
      inviter: inviter.name,
      ...noteOf(invitation),
    });
    return { pass };
  });

  route(http, 'GET /api/visit', async (request) => {
    const visit = await visitors.byPass(bearerToken(request) ?? '');
    const parties = visit && (await partiesTo(visit.invitation));
    if (!parties) throw failures.visitOver.error();
    const { visitor, invitation } = visit;
    await visitors.heard(visitor);
    const away =
      invitation.onlyWhileHere && !(await askRooms([invitation.machineId, invitation.rootId])).includes(true);
    return {
      inviter: parties.inviter.name,
      expiresAt: invitation.expiresAt,
      inviterAway: away ? (true as const) : undefined,
      machine: visitor.admittedAt === null ? undefined : parties.machine.summary,
    };
  });
}
