import { z } from 'zod';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Accounts } from '../accounts.ts';
import { accountSchema, newTokenSchema, noContent, rightsByScope, tokenRequest, typed } from './schemas.ts';

const USER = '/api/users/:user';
const config = { access: 'administer' } as const;
const params = z.object({ user: z.string() });
const fields = { name: typed.optional(), password: typed.optional(), grants: rightsByScope.optional() };

export function addPeopleRoutes(http: HttpServer, accounts: Accounts): void {
  const { people, tokens } = accounts;

  http.get(
    '/api/users',
    { config, schema: { summary: 'List the accounts', response: { 200: z.array(accountSchema) } } },
    () => accounts.list(),
  );
  http.post(
    '/api/users',
    {
      config,
      schema: {
        summary: 'Add an account',
        body: z.strictObject({ username: typed, ...fields }),
        response: { 201: accountSchema },
      },
    },
    async (request, reply) => {
      const account = await people.add(request.body.username, request.body, request);
      return reply.code(201).send(accounts.summarize(account));
    },
  );
  http.patch(
    USER,
    {
      config,
      schema: {
        summary: "Change an account's name, password or grants, disable it, or turn its one-time codes off",
        params,
        body: z.strictObject({
          ...fields,
          disabled: z.boolean().optional(),
          totp: z.literal(false).optional(),
        }),
        response: { 200: accountSchema },
      },
    },
    async (request) => accounts.summarize(await people.update(request.params.user, request.body, request)),
  );
  http.delete(
    USER,
    { config, schema: { summary: 'Remove an account', params, response: noContent } },
    async (request, reply) => {
      await people.remove(request.params.user, request);
      return reply.code(204).send();
    },
  );
  http.delete(
    `${USER}/sessions`,
    { config, schema: { summary: 'Sign an account out in every browser', params, response: noContent } },
    async (request, reply) => {
      await people.signOut(request.params.user, request);
      return reply.code(204).send();
    },
  );
  http.post(
    `${USER}/tokens`,
    {
      config,
      schema: {
        summary: 'Make an API token for an account',
        params,
        body: tokenRequest,
        response: { 201: newTokenSchema },
      },
    },
    async (request, reply) =>
      reply.code(201).send(await tokens.create(people.get(request.params.user), request.body, request)),
  );
  http.delete(
    `${USER}/tokens/:token`,
    {
      config,
      schema: {
        summary: "Revoke an account's API token",
        params: params.extend({ token: z.string() }),
        response: noContent,
      },
    },
    async (request, reply) => {
      await tokens.revoke(people.get(request.params.user), request.params.token, request);
      return reply.code(204).send();
    },
  );
}
