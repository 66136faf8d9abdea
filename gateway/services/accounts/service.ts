import type { Logger } from 'pino';
import type { Scoped } from '../../../protocol/accounts/grants.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { sameSecret } from '../../base/secrets.ts';
import type { Settings } from '../../config/settings.ts';
import type { Access, Authenticator } from '../../core/access/access.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import { OWNER } from '../../core/access/owner.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Store } from '../../store/store.ts';
import type { Vault } from '../../store/vault.ts';
import { Accounts } from './accounts.ts';
import { AccountDirectory } from './directory.ts';
import { OneTimeCodes } from './one-time-codes.ts';
import { PasswordCheck } from './password-check.ts';
import { PasswordLinks } from './password-links.ts';
import { addAccountRoutes } from './routes/accounts.ts';
import { addOwnAccountRoutes } from './routes/own-account.ts';
import { addSessionRoutes } from './routes/session.ts';
import { addTeamRoutes } from './routes/teams.ts';
import { warnOfNames } from './scopes.ts';
import { Sessions } from './sessions.ts';
import { SignInThrottle } from './sign-in-throttle.ts';
import { Summaries } from './summaries.ts';
import { Teams } from './teams.ts';
import { Tokens } from './tokens.ts';

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly vault: Vault;
  readonly audit: Audit;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  readonly catalog: Catalog;
  readonly settings: Pick<
    Settings,
    'token' | 'tokenIsRandom' | 'accounts' | 'maxLinkHours' | 'targets' | 'virtualBoxHosts' | 'publicUrl'
  >;
}

/** Signing in and managing accounts, as a gateway offers them. */
export async function accountService(parts: Parts) {
  const { store, changes, vault, audit, log, lifetime, catalog, settings } = parts;
  const { oidc, ldap: ldapSettings } = settings.accounts;
  const { cookieId } = await store.selectFrom('accessState').select('cookieId').executeTakeFirstOrThrow();
  const cookieName = `vrdp-web-${cookieId}`;
  const machines = () => catalog.loaded().then(() => catalog.list().map(({ summary }) => summary));

  const shared = { store, changes, audit, machines };
  const accounts = new Accounts({ ...shared, groups: oidc?.groups ?? {}, ldapGroups: ldapSettings?.groups });
  const teams = new Teams({ ...shared, accounts });
  const links = new PasswordLinks({ store, audit, accounts });
  const ldap =
    ldapSettings &&
    new (await import('./ldap/ldap-accounts.ts')).LdapAccounts(ldapSettings, {
      ...shared,
      accounts,
      log,
      lifetime,
    });
  const summaries = new Summaries(store, accounts);
  const directory = new AccountDirectory(store, accounts);
  const tokens = new Tokens({ store, changes, accounts });
  const codes = new OneTimeCodes({ store, changes, vault, accounts });
  const throttle = new SignInThrottle(store);
  const passwordCheck = new PasswordCheck({ accounts, codes, throttle, audit, ldap });
  const sessions = new Sessions({ store, changes, directory, audit, log, settings, cookieName });

  const byToken: Authenticator = async (request) => {
    const secret = bearerToken(request);
    if (sameSecret(secret, settings.token)) return OWNER;
    const id = await tokens.identify(secret);
    return id === undefined ? undefined : directory.find(id);
  };
  const byCookie: Authenticator = (request) => sessions.authenticate(request);

  return {
    directory,
    byToken,
    byCookie,
    widensAccess: (before: Scoped, after: Scoped) => accounts.widensAccess(before, after),
    sweep: () => sessions.sweep().then(() => throttle.sweep()),
    async addRoutes(http: HttpServer, access: Access): Promise<void> {
      addSessionRoutes(http, { access, sessions, passwordCheck, summaries, audit, catalog, settings });
      addOwnAccountRoutes(http, { accounts, summaries, tokens, codes, passwordCheck });
      addAccountRoutes(http, { ...shared, accounts, teams, summaries, tokens, links });
      addTeamRoutes(http, teams, ldap);
      ldap?.keepChecking();
      for (const [key, section] of Object.entries({ oidc, ldap: ldapSettings })) {
        if (section) void machines().then((listed) => warnOfNames(key, section.groups, listed, log));
      }
      if (!oidc) return;
      const { addProviderRoutes } = await import('./oidc/routes.ts');
      const { publicUrl } = settings;
      addProviderRoutes(http, oidc, {
        accounts,
        changes,
        machines,
        sessions,
        vault,
        audit,
        log,
        cookieName,
        publicUrl,
      });
    },
  };
}
