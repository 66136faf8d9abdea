import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { z } from 'zod';
import { PROBLEM_PARAMETER, type ProviderProblem } from '../../../../protocol/accounts/api.ts';
import type { OidcSettings } from '../../../config/accounts.ts';
import { PrivateCookie } from '../../../core/access/cookies.ts';
import type { Audit } from '../../../core/audit/audit.ts';
import { HttpError } from '../../../core/http/http-error.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Vault } from '../../../store/vault.ts';
import type { Accounts } from '../accounts.ts';
import type { Sessions } from '../sessions.ts';
import { enrol } from './enrol.ts';
import { type Errand, Provider, wasDeclined } from './provider.ts';

const CALLBACK = 'api/session/oidc/callback';
const PAGE_FROM_CALLBACK = '../../../';
const ERRAND_SECONDS = 600;
const PURPOSE = 'sign-in errand';
const METHOD = 'OpenID Connect';

/** Lax, because the browser comes back from another site. Sealed, so the gateway keeps nothing for strangers. */
const cookie = new PrivateCookie('-oidc', { sameSite: 'lax', maxAge: ERRAND_SECONDS });

type Trip = Errand & { readonly fragment: string; readonly expiresAt: number };

/** Only names and codes: an error's other parts may hold tokens. */
const describe = (error: unknown) => {
  const { message, code, error: answer, cause } = Object(error);
  return { reason: message, code: answer ?? code ?? Object(cause).code, cause: Object(cause).message };
};

interface Parts {
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly vault: Vault;
  readonly audit: Audit;
  readonly log: Logger;
}

export function addProviderRoutes(http: HttpServer, settings: OidcSettings, parts: Parts): void {
  const { accounts, sessions, vault, audit, log } = parts;
  const provider = new Provider(settings);

  http.post(
    '/api/session/oidc',
    {
      config: { access: 'public' },
      schema: {
        summary: 'Begin to sign in with OpenID Connect',
        body: z.object({ page: z.url({ protocol: /^https?$/ }).max(1024) }),
        response: { 200: z.object({ url: z.string() }) },
      },
    },
    async (request, reply) => {
      // Only the page knows its address behind a proxy. The provider accepts none but those registered.
      const page = new URL(request.body.page);
      if (page.hostname !== request.hostname.toLowerCase()) {
        throw new HttpError(400, 'That page is on another host.', "Sign in from the gateway's own page.");
      }
      const { url, errand } = await provider.begin(new URL(CALLBACK, page).href).catch((error) => {
        log.warn(describe(error), 'the OpenID Connect provider cannot be reached');
        throw new HttpError(
          502,
          'The provider cannot be reached.',
          "Try again. The gateway's log has the details.",
        );
      });
      const trip: Trip = { ...errand, fragment: page.hash, expiresAt: Date.now() + ERRAND_SECONDS * 1000 };
      cookie.set(reply, vault.seal(JSON.stringify(trip), PURPOSE));
      return { url };
    },
  );

  http.get(
    `/${CALLBACK}`,
    { config: { access: 'public' }, schema: { hide: true } },
    async (request, reply) => {
      const trip: Trip | null = JSON.parse(vault.open(cookie.read(request) ?? '', PURPOSE) ?? 'null');
      cookie.clear(reply);
      const problem =
        trip && trip.expiresAt > Date.now() ? await finish(trip, request, reply) : refuse('expired', request);
      const query = problem ? `?${PROBLEM_PARAMETER}=${problem}` : '';
      return reply.redirect(PAGE_FROM_CALLBACK + query + (trip?.fragment ?? ''), 303);
    },
  );

  async function finish(errand: Errand, request: FastifyRequest, reply: FastifyReply) {
    try {
      const identity = await provider.finish(errand, request.url.replace(/^[^?]*\??/, ''));
      const account = await enrol(accounts.roster, identity);
      if (typeof account === 'string') return refuse(account, request, identity.username);
      await sessions.start(account, METHOD, reply);
      return undefined;
    } catch (error) {
      log.warn(describe(error), 'a sign-in with OpenID Connect failed');
      return refuse(wasDeclined(error) ? 'declined' : 'failed', request);
    }
  }

  function refuse(reason: ProviderProblem, { ip }: FastifyRequest, name?: string): ProviderProblem {
    audit.record('sign-in.refused', { principal: { name, address: ip } }, { method: METHOD, reason });
    return reason;
  }
}
