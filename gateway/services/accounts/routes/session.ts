import type { FastifyReply } from 'fastify';
import { PROBLEM_PARAMETER } from '../../../../protocol/accounts/sign-in.ts';
import type { SessionInfo } from '../../../../protocol/api/session.ts';
import { wrongToken } from '../../../../protocol/failures/accounts.ts';
import { sameSecret } from '../../../base/secrets.ts';
import type { Settings } from '../../../config/settings.ts';
import type { Access } from '../../../core/access/access.ts';
import { landingPage, OWNER } from '../../../core/access/owner.ts';
import type { Principal } from '../../../core/access/principal.ts';
import type { Audit } from '../../../core/audit/audit.ts';
import { route } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { Catalog } from '../../../core/machines/catalog.ts';
import type { PasswordCheck } from '../password-check.ts';
import type { Sessions } from '../sessions.ts';
import { isFromLdap } from '../standing.ts';
import type { Summaries } from '../summaries.ts';

interface Parts {
  readonly access: Pick<Access, 'identify'>;
  readonly sessions: Sessions;
  readonly passwordCheck: PasswordCheck;
  readonly summaries: Summaries;
  readonly audit: Audit;
  readonly catalog: Catalog;
  readonly settings: Pick<Settings, 'token' | 'accounts' | 'maxLinkHours' | 'targets' | 'virtualBoxHosts'>;
}

export function addSessionRoutes(http: HttpServer, parts: Parts): void {
  const { access, sessions, passwordCheck, summaries, audit, settings, catalog } = parts;

  async function admitOwner(token: string, reply: FastifyReply): Promise<boolean> {
    const right = sameSecret(token, settings.token);
    const stranger = { principal: { address: reply.request.ip } };
    if (right) await sessions.startAsOwner(reply);
    else
      audit.record('sign-in.refused', stranger, { method: 'owner token', reason: 'not the current token' });
    return right;
  }

  const describe = (principal: Principal): SessionInfo['caller'] => ({
    name: principal.name,
    kind: principal.id === OWNER.id ? 'owner' : principal.accountId ? 'account' : 'other',
    administers: principal.can('administer'),
    accountId: principal.accountId,
    maxLinkHours: settings.maxLinkHours,
  });

  // The printed link. The redirection takes the token out of the address bar, right or wrong.
  http.addHook('onRequest', async (request, reply) => {
    const { token } = request.query as { token?: unknown };
    if (request.routeOptions.url !== '/' || token === undefined) return;
    const right = await admitOwner(String(token), reply);
    return reply.redirect(right ? landingPage(settings, catalog) : `./?${PROBLEM_PARAMETER}=token`, 303);
  });

  route(http, 'GET /api/session', async (request) => {
    const principal = await access.identify(request);
    const { ldap, oidc } = settings.accounts;
    const password = ldap !== undefined || (await summaries.anyHasPassword());
    const methods = { password, ldap: ldap?.name, provider: oidc?.name };
    return principal
      ? { methods, caller: describe(principal) }
      : { methods, ended: await sessions.whyEnded(request) };
  });
  route(http, 'POST /api/session', async ({ body, ip }, reply) => {
    if ('username' in body) {
      const account = await passwordCheck.signIn(body, ip);
      await sessions.start(account, isFromLdap(account) ? 'LDAP' : 'password', reply);
    } else if (!(await admitOwner(body.token, reply))) throw wrongToken.error();
  });
  route(http, 'DELETE /api/session', (_request, reply) => sessions.signOut(reply));
}
