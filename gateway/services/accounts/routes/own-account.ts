import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Accounts } from '../accounts.ts';
import type { Sessions } from '../sessions.ts';
import { accountSchema, newTokenSchema, noContent, tokenRequest, typed } from './schemas.ts';

const config = { access: 'own-account' } as const;

export function addOwnAccountRoutes(http: HttpServer, accounts: Accounts, sessions: Sessions): void {
  const { people, tokens, codes, passwordCheck } = accounts;
  const own = (request: FastifyRequest) => people.get(request.principal.accountId!);
  const confirm = (request: FastifyRequest, password: string) =>
    passwordCheck.confirm(own(request), password, request.ip);

  http.get(
    '/api/account',
    { config, schema: { summary: 'Get your own account', response: { 200: accountSchema } } },
    (request) => accounts.summarize(own(request)),
  );
  http.put(
    '/api/account/password',
    {
      config,
      schema: {
        summary: 'Change your password, which signs your other browsers out',
        body: z.strictObject({ current: typed, password: typed }),
        response: noContent,
      },
    },
    async (request, reply) => {
      const { current, password } = request.body;
      await confirm(request, current);
      await people.update(own(request).id, { password }, request, sessions.digestOf(request));
      return reply.code(204).send();
    },
  );
  http.delete(
    '/api/account/sessions',
    { config, schema: { summary: 'Sign out in every browser', response: noContent } },
    async (request, reply) => {
      await people.signOut(own(request).id, request);
      return reply.code(204).send();
    },
  );

  http.post(
    '/api/account/totp',
    {
      config,
      schema: {
        summary: 'Get a new secret for an authenticator',
        response: { 200: z.object({ secret: z.string(), uri: z.string() }) },
      },
    },
    (request) => codes.propose(own(request), request.hostname),
  );
  http.put(
    '/api/account/totp',
    {
      config,
      schema: {
        summary: 'Turn one-time codes on',
        body: z.strictObject({ password: typed, secret: z.string().regex(/^[A-Z2-7]{32}$/), code: typed }),
        response: noContent,
      },
    },
    async (request, reply) => {
      const { password, secret, code } = request.body;
      await confirm(request, password);
      await codes.enable(own(request), secret, code);
      people.report(own(request), 'one-time codes turned on', request);
      return reply.code(204).send();
    },
  );
  http.post(
    '/api/account/totp/removal',
    {
      config,
      schema: {
        summary: 'Turn one-time codes off',
        body: z.strictObject({ password: typed }),
        response: noContent,
      },
    },
    async (request, reply) => {
      await confirm(request, request.body.password);
      await people.update(own(request).id, { totp: false }, request);
      return reply.code(204).send();
    },
  );

  http.post(
    '/api/account/tokens',
    {
      config,
      schema: { summary: 'Make an API token', body: tokenRequest, response: { 201: newTokenSchema } },
    },
    async (request, reply) => reply.code(201).send(await tokens.create(own(request), request.body, request)),
  );
  http.delete(
    '/api/account/tokens/:token',
    {
      config,
      schema: {
        summary: 'Revoke an API token',
        params: z.object({ token: z.string() }),
        response: noContent,
      },
    },
    async (request, reply) => {
      await tokens.revoke(own(request), request.params.token, request);
      return reply.code(204).send();
    },
  );
}
