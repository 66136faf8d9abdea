import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { SessionInfo } from '../../../../protocol/accounts/api.ts';
import { sameSecret } from '../../../base/secrets.ts';
import type { Settings } from '../../../config/settings.ts';
import type { Access } from '../../../core/access/access.ts';
import { landingPage, OWNER } from '../../../core/access/owner.ts';
import type { Audit } from '../../../core/audit/audit.ts';
import { HttpError } from '../../../core/http/http-error.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Catalog } from '../../../core/machines/catalog.ts';
import type { Accounts } from '../accounts.ts';
import type { Sessions } from '../sessions.ts';
import { noContent, typed } from './schemas.ts';

const anyone = { access: 'public' } as const;

const sessionSchema = z.object({
  methods: z.object({ password: z.boolean(), provider: z.string().optional() }),
  caller: z
    .object({ name: z.string(), kind: z.enum(['owner', 'account', 'other']), administers: z.boolean() })
    .optional(),
}) satisfies z.ZodType<SessionInfo>;

interface Parts {
  readonly access: Access;
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly audit: Audit;
  readonly machines: Catalog;
  readonly settings: Pick<Settings, 'token' | 'accounts' | 'targets' | 'virtualBoxHosts'>;
}

export function addSessionRoutes(http: HttpServer, parts: Parts): void {
  const { access, accounts, sessions, audit, settings, machines } = parts;

  async function admitOwner(token: string, reply: FastifyReply): Promise<boolean> {
    const right = sameSecret(token, settings.token);
    const stranger = { principal: { address: reply.request.ip } };
    if (right) await sessions.startAsOwner(reply);
    else
      audit.record('sign-in.refused', stranger, { method: 'owner token', reason: 'not the current token' });
    return right;
  }

  // The printed link. The redirection takes the token out of the address bar, right or wrong.
  http.addHook('onRequest', async (request, reply) => {
    const { token } = request.query as { token?: unknown };
    if (request.routeOptions.url !== '/' || token === undefined) return;
    return reply.redirect(
      (await admitOwner(String(token), reply)) ? landingPage(settings, machines) : './',
      303,
    );
  });

  http.get(
    '/api/session',
    {
      config: anyone,
      schema: { summary: 'Tell who is signed in, and the ways to sign in', response: { 200: sessionSchema } },
    },
    async (request): Promise<SessionInfo> => {
      const principal = await access.identify(request);
      const password = [...accounts.roster.accounts.values()].some(({ passwordHash }) => passwordHash);
      const kind = principal?.id === OWNER.id ? 'owner' : principal?.accountId ? 'account' : 'other';
      return {
        methods: { password, provider: settings.accounts.oidc?.name },
        caller: principal && { name: principal.name, kind, administers: principal.can('administer') },
      };
    },
  );

  http.post(
    '/api/session',
    {
      config: anyone,
      schema: {
        summary: "Exchange the owner's token, or a user name and password, for a cookie",
        body: z.union([
          z.object({ token: z.string() }),
          z.object({ username: z.string().max(128), password: typed, code: typed.optional() }),
        ]),
        response: noContent,
      },
    },
    async ({ body, ip }, reply) => {
      if ('username' in body)
        await sessions.start(await accounts.passwordCheck.signIn(body, ip), 'password', reply);
      else if (!(await admitOwner(body.token, reply))) {
        throw new HttpError(
          401,
          'That is not the current token.',
          'Copy it from the link that the gateway printed.',
        );
      }
      return reply.code(204).send();
    },
  );

  http.delete(
    '/api/session',
    {
      config: { access: 'signed-in' },
      schema: { summary: "Sign out, which closes this browser's consoles", response: noContent },
    },
    async (_request, reply) => {
      await sessions.signOut(reply);
      return reply.code(204).send();
    },
  );
}
