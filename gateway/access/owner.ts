import { createHmac } from 'node:crypto';
import { parse, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Settings } from '../config/settings.ts';
import type { GatewayFeature } from '../gateway.ts';
import { HttpError } from '../http/http-error.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Principal } from './principal.ts';
import { bearerToken, sameSecret } from './secrets.ts';

const owner: Principal = { id: 'owner', name: 'Owner', ended: false, can: () => true };

/** Browsers share cookies among a host's ports, so each gateway needs a name of its own. */
const cookieName = (request: FastifyRequest) => `vrdp-web-${request.socket.localPort}`;

/** One target, or the demo, opens at once; anything else starts at the list. */
function landingPage({ targets, virtualBoxHosts, standInVms }: Settings, machines: Catalog): string {
  if (standInVms || virtualBoxHosts.length > 0) return './';
  const demo = machines.list().find(({ summary }) => summary.kind === 'demo')?.summary;
  const only = targets.length <= 1 ? (targets[0] ?? demo) : undefined;
  return only ? `./#/machines/${encodeURIComponent(only.id)}` : './';
}

/** Whoever holds the token may do everything: scripts send it, browsers exchange it for a cookie. */
export const ownerFeature: GatewayFeature = ({ http, access, settings, machines }) => {
  // Derived, so that it outlives a restart with the same token and does not reveal it.
  const cookieValue = createHmac('sha256', settings.token).update('owner session').digest('base64url');
  const signIn = (request: FastifyRequest, reply: FastifyReply) =>
    reply.header(
      'set-cookie',
      serialize(cookieName(request), cookieValue, { httpOnly: true, sameSite: 'strict', path: '/' }),
    );

  access.addDirectory({ find: (id) => (id === owner.id ? owner : undefined) });
  access.addAuthenticator((request) => {
    const cookie = parse(request.headers.cookie ?? '')[cookieName(request)];
    return sameSecret(bearerToken(request), settings.token) || sameSecret(cookie, cookieValue)
      ? owner
      : undefined;
  });

  // The printed link. The redirection takes the token out of the address bar, right or wrong.
  http.addHook('onRequest', async (request, reply) => {
    const { token } = request.query as { token?: unknown };
    if (request.routeOptions.url !== '/' || token === undefined) return;
    if (!sameSecret(String(token), settings.token)) return reply.redirect('./', 303);
    return signIn(request, reply).redirect(landingPage(settings, machines), 303);
  });

  http.post(
    '/api/session',
    {
      config: { access: 'public' },
      schema: {
        summary: "Exchange the owner's token for a cookie",
        body: z.object({ token: z.string() }),
        response: { 204: z.undefined().describe('Signed in') },
      },
    },
    (request, reply) => {
      if (!sameSecret(request.body.token, settings.token)) {
        throw new HttpError(
          401,
          'That is not the current token.',
          'Copy it from the link that the gateway printed.',
        );
      }
      return signIn(request, reply).code(204).send();
    },
  );
};
