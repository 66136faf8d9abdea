import type { FastifyRequest } from 'fastify';
import { noSuchLiveSession, nothingToJoin, sessionUnanswered } from '../../../protocol/failures/sharing.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { LiveSessions, OwnSession } from './live-sessions.ts';

interface Parts {
  readonly liveSessions: LiveSessions;
  readonly cluster: Cluster;
  readonly coordination: Coordination;
  readonly audit: Audit;
}

interface Answer {
  readonly gateway: string;
  readonly sessions: readonly OwnSession[];
}

export function addLiveSessionRoutes(http: HttpServer, parts: Parts): void {
  const { liveSessions, cluster, coordination, audit } = parts;
  const answer = (sessions: readonly OwnSession[]): Answer => ({ gateway: coordination.id, sessions });
  const list = cluster.poll('live sessions', (_: object) => answer(liveSessions.list()));
  const end = cluster.poll('end session', ({ id, by }: { id: string; by: string }) =>
    answer(liveSessions.end(id, by)),
  );

  const silent = (answers: readonly Answer[]) =>
    coordination.gateways
      .filter(({ id }) => !answers.some(({ gateway }) => gateway === id))
      .map(({ name }) => name);

  function find(answers: readonly Answer[], id: string): OwnSession {
    const session = answers.flatMap(({ sessions }) => sessions).find((each) => each.id === id);
    if (session) return session;
    const names = silent(answers);
    throw names.length > 0
      ? sessionUnanswered.error({ gateways: names.join(', ') })
      : noSuchLiveSession.error();
  }

  function record(action: 'session.joined' | 'session.ended', request: FastifyRequest, session: OwnSession) {
    const { person, address, machine } = session;
    const subject = { principal: request.principal, machine: { summary: machine } };
    audit.record(action, subject, { person, ...(address && { from: address }) });
  }

  route(http, 'GET /api/live-sessions', async ({ principal }) => {
    const answers = await list({});
    const nameOf = (id: string) =>
      coordination.shared ? coordination.gateways.find((each) => each.id === id)?.name : undefined;
    const sessions = answers.flatMap(({ gateway, sessions }) =>
      sessions.map(({ principalId, ...session }) => ({
        ...session,
        you: principalId === principal.id,
        gateway: nameOf(gateway),
      })),
    );
    return { sessions: sessions.sort((a, b) => a.since.localeCompare(b.since)), unanswered: silent(answers) };
  });

  route(http, 'POST /api/live-sessions/:session/join', async (request) => {
    const session = find(await list({}), request.params.session);
    const [monitor] = session.monitors;
    if (!monitor) throw nothingToJoin.error({ person: session.person });
    record('session.joined', request, session);
    return { machine: session.machine.id, monitor };
  });

  route(http, 'DELETE /api/live-sessions/:session', async (request) => {
    const id = request.params.session;
    record('session.ended', request, find(await end({ id, by: request.principal.name }), id));
  });
}
