import type { FastifyRequest } from 'fastify';
import { currentPasswordNeeded } from '../../../../protocol/failures/accounts.ts';
import { ACCOUNT_PREFIX, rootOf } from '../../../core/access/principal.ts';
import { route, streamList } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { ImportParts } from '../import/import-accounts.ts';
import type { PasswordLinks } from '../password-links.ts';
import { isFromLdap } from '../standing.ts';
import type { Summaries } from '../summaries.ts';
import type { Tokens } from '../tokens.ts';

interface Parts extends ImportParts {
  readonly links: PasswordLinks;
  readonly summaries: Summaries;
  readonly tokens: Tokens;
}

export function addAccountRoutes(http: HttpServer, parts: Parts): void {
  const { accounts, summaries, tokens, links } = parts;

  /** An unattended browser or a leaked token must not be enough to take the account over. */
  async function protectOwnSignIn({ principal }: FastifyRequest, user: string): Promise<void> {
    if (rootOf(principal) !== ACCOUNT_PREFIX + user) return;
    const account = await accounts.get(user);
    if (account.passwordHash !== null || isFromLdap(account)) throw currentPasswordNeeded.error();
  }

  route(http, 'GET /api/users', ({ query }, reply) =>
    query.limit ? summaries.list(query) : streamList(reply, summaries.inParts(query)),
  );
  route(http, 'POST /api/users', async (request) => {
    const { id } = await accounts.add(request.body.username, request.body, request);
    return summaries.of(id);
  });
  route(http, 'POST /api/users/import', async (request) => {
    const { importAccounts } = await import('../import/import-accounts.ts');
    return importAccounts(request.body, request, parts);
  });
  route(http, 'GET /api/users/:user', ({ params }) => summaries.of(params.user));
  route(http, 'PATCH /api/users/:user', async (request) => {
    const { params, body } = request;
    if (body.password !== undefined || body.totp === false) await protectOwnSignIn(request, params.user);
    await accounts.update(params.user, body, request);
    return summaries.of(params.user);
  });
  route(http, 'DELETE /api/users/:user', (request) => accounts.remove(request.params.user, request));
  route(http, 'DELETE /api/users/:user/sessions', (request) =>
    accounts.signOut(request.params.user, request),
  );
  route(http, 'POST /api/users/:user/tokens', (request) =>
    tokens.create(request.params.user, request.body, request),
  );
  route(http, 'DELETE /api/users/:user/tokens/:token', async (request) => {
    await tokens.revoke(request.params.token, request.params.user, request);
  });

  route(http, 'POST /api/users/:user/password-link', async (request) => {
    await protectOwnSignIn(request, request.params.user);
    return links.make(request.params.user, request);
  });
  route(http, 'DELETE /api/users/:user/password-link', (request) =>
    links.revoke(request.params.user, request),
  );
  route(http, 'POST /api/password-link/preview', async ({ body, ip }) => {
    const { username, name } = await links.holderOf(body.secret, ip);
    return { username, name };
  });
  route(http, 'POST /api/password-link', ({ body, ip }) => links.use(body.secret, body.password, ip));
}
