import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { PROBLEM_PARAMETER, type SignInProblem } from '../../../../protocol/accounts/sign-in.ts';
import {
  notAProvider,
  otherIssuer,
  pageElsewhere,
  providerUnreachable,
} from '../../../../protocol/failures/accounts.ts';
import type { OidcSettings } from '../../../config/accounts.ts';
import { PrivateCookie } from '../../../core/access/cookies.ts';
import type { Audit } from '../../../core/audit/audit.ts';
import { route } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Vault } from '../../../store/vault.ts';
import type { Sessions } from '../sessions.ts';
import { type EnrolParts, enrol } from './enrol.ts';
import {
  type Challenge,
  foundNoProvider,
  type Identity,
  issuerNamedIn,
  Provider,
  wasDeclined,
} from './provider.ts';

const CALLBACK = 'api/session/oidc/callback';
const PAGE_FROM_CALLBACK = '../../../';
const PENDING_SECONDS = 600;
const PURPOSE = 'pending sign-in';
const METHOD = 'OpenID Connect';

type PendingSignIn = Challenge & { readonly fragment: string; readonly expiresAt: number };

/** Only names and codes: an error's other parts may hold tokens. */
const describe = (error: unknown) => {
  const { message, code, error: answer, cause } = Object(error);
  const { code: innerCode, message: inner, status } = Object(cause);
  return { reason: message, code: answer ?? code ?? innerCode, cause: inner, status };
};

const MAX_LOGGED_NAMES = 50;

/** For the administrator, by what the provider said of the groups. */
const ADVICE = {
  listed: 'none of these groups is in accounts.oidc.groups; if one text holds several, set groupsSeparator',
  missing:
    'the provider sent no such claim; check accounts.oidc.groupsClaim and .scopes, and what it is set to send',
  withheld:
    'the provider withheld the groups; have it send only those assigned to the application, or use roles',
  unreadable: 'the claim holds no names of groups; give accounts.oidc.groupsClaim the path to them',
};

interface Parts extends EnrolParts {
  readonly cookieName: string;
  readonly publicUrl: URL | undefined;
  readonly sessions: Sessions;
  readonly vault: Vault;
  readonly audit: Audit;
  readonly log: Logger;
}

export function addProviderRoutes(http: HttpServer, settings: OidcSettings, parts: Parts): void {
  const { sessions, vault, audit, log } = parts;
  const provider = new Provider(settings);
  // Lax, because the browser comes back from another site. Sealed, so the gateway keeps nothing for strangers.
  const cookie = new PrivateCookie(`${parts.cookieName}-oidc`, { sameSite: 'lax', maxAge: PENDING_SECONDS });

  route(http, 'POST /api/session/oidc', async (request, reply) => {
    // Only the page knows its address behind a proxy. The provider accepts none but those registered.
    const page = new URL(request.body.page);
    const ownNames = [request.hostname.toLowerCase(), parts.publicUrl?.hostname];
    if (!ownNames.includes(page.hostname)) throw pageElsewhere.error();
    const { url, challenge } = await provider.begin(new URL(CALLBACK, page).href).catch((error) => {
      const issuer = issuerNamedIn(error);
      log.warn({ ...describe(error), issuer }, 'the OpenID Connect provider cannot be used');
      throw (issuer ? otherIssuer : foundNoProvider(error) ? notAProvider : providerUnreachable).error();
    });
    const pending: PendingSignIn = {
      ...challenge,
      fragment: page.hash,
      expiresAt: Date.now() + PENDING_SECONDS * 1000,
    };
    cookie.set(reply, vault.seal(JSON.stringify(pending), PURPOSE));
    return { url };
  });

  http.get(
    `/${CALLBACK}`,
    { config: { access: 'public' }, schema: { hide: true } },
    async (request, reply) => {
      const pending: PendingSignIn | null = JSON.parse(
        vault.open(cookie.read(request) ?? '', PURPOSE) ?? 'null',
      );
      cookie.clear(reply);
      const problem =
        pending && pending.expiresAt > Date.now()
          ? await finish(pending, request, reply)
          : refuse('expired', request);
      const query = problem ? `?${PROBLEM_PARAMETER}=${problem}` : '';
      return reply.redirect(PAGE_FROM_CALLBACK + query + (pending?.fragment ?? ''), 303);
    },
  );

  async function finish(challenge: Challenge, request: FastifyRequest, reply: FastifyReply) {
    try {
      const identity = await provider.finish(challenge, request.url.replace(/^[^?]*\??/, ''));
      const account = await enrol(identity, parts);
      if (account === 'no-role' || identity.groups.state !== 'listed') explainGroups(identity);
      if (typeof account === 'string') return refuse(account, request, identity.username);
      await sessions.start(account, METHOD, reply);
      return undefined;
    } catch (error) {
      log.warn(describe(error), 'a sign-in with OpenID Connect failed');
      return refuse(wasDeclined(error) ? 'declined' : 'failed', request);
    }
  }

  function explainGroups({ username, groups, claimNames }: Identity): void {
    const [names, claims] = [groups.names, claimNames].map((list) => list?.slice(0, MAX_LOGGED_NAMES));
    log.warn({ username, groupsClaim: settings.groupsClaim, groups: names, claims }, ADVICE[groups.state]);
  }

  function refuse(reason: SignInProblem, { ip }: FastifyRequest, name?: string): SignInProblem {
    audit.record('sign-in.refused', { principal: { name, address: ip } }, { method: METHOD, reason });
    return reason;
  }
}
