import { currentPasswordNeeded } from '../../../../protocol/failures/accounts.ts';
import { ACCOUNT_PREFIX, rootOf } from '../../../core/access/principal.ts';
import { route, streamList } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Accounts } from '../accounts.ts';
import type { Summaries } from '../summaries.ts';
import type { Tokens } from '../tokens.ts';

interface Parts {
  readonly accounts: Accounts;
  readonly summaries: Summaries;
  readonly tokens: Tokens;
}

export function addAccountRoutes(http: HttpServer, { accounts, summaries, tokens }: Parts): void {
  route(http, 'GET /api/users', ({ query }, reply) =>
    query.limit ? summaries.list(query) : streamList(reply, summaries.inParts(query)),
  );
  route(http, 'POST /api/users', async (request) => {
    const { id } = await accounts.add(request.body.username, request.body, request);
    return summaries.of(id);
  });
  route(http, 'GET /api/users/:user', ({ params }) => summaries.of(params.user));
  route(http, 'PATCH /api/users/:user', async (request) => {
    const { params, body, principal } = request;
    const changesSignIn = body.password !== undefined || body.totp === false;
    if (changesSignIn && rootOf(principal) === ACCOUNT_PREFIX + params.user) {
      // An unattended browser or a leaked token must not be enough to take the account over.
      if ((await accounts.get(params.user)).passwordHash !== null) throw currentPasswordNeeded.error();
    }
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
}
