import type { FastifyRequest } from 'fastify';
import { route } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Accounts } from '../accounts.ts';
import type { OneTimeCodes } from '../one-time-codes.ts';
import type { PasswordCheck } from '../password-check.ts';
import type { Summaries } from '../summaries.ts';
import type { Tokens } from '../tokens.ts';

interface Parts {
  readonly accounts: Accounts;
  readonly summaries: Summaries;
  readonly tokens: Tokens;
  readonly codes: OneTimeCodes;
  readonly passwordCheck: PasswordCheck;
}

const ownId = ({ principal }: FastifyRequest) => principal.accountId!;

export function addOwnAccountRoutes(http: HttpServer, parts: Parts): void {
  const { accounts, summaries, tokens, codes, passwordCheck } = parts;

  async function confirmed(request: FastifyRequest, password: string) {
    const account = await accounts.get(ownId(request));
    await passwordCheck.confirm(account, password, request.ip);
    return account;
  }

  route(http, 'GET /api/account', (request) => summaries.of(ownId(request)));
  route(http, 'PUT /api/account/password', async (request) => {
    const { id } = await confirmed(request, request.body.current);
    await accounts.update(id, { password: request.body.password }, request, request.principal.session);
  });
  route(http, 'DELETE /api/account/sessions', (request) => accounts.signOut(ownId(request), request));

  route(http, 'POST /api/account/totp', async (request) =>
    codes.propose(await accounts.get(ownId(request)), request.hostname),
  );
  route(http, 'PUT /api/account/totp', async (request) => {
    const account = await confirmed(request, request.body.password);
    await codes.enable(account, request.body, request, request.principal.session);
  });
  route(http, 'POST /api/account/totp/removal', async (request) => {
    const { id } = await confirmed(request, request.body.password);
    await accounts.update(id, { totp: false }, request);
  });
  route(http, 'POST /api/account/recovery-codes', async (request) => ({
    codes: await codes.replaceRecoveryCodes(await confirmed(request, request.body.password), request),
  }));

  route(http, 'POST /api/account/tokens', (request) => tokens.create(ownId(request), request.body, request));
  route(http, 'DELETE /api/account/tokens/:token', async (request) => {
    await tokens.revoke(request.params.token, ownId(request), request);
  });
}
