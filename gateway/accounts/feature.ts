import { OWNER } from '../access/owner.ts';
import { bearerToken, sameSecret } from '../access/secrets.ts';
import type { GatewayFeature } from '../gateway.ts';
import { findPrincipal } from './principals.ts';
import { addMachinePasswordRoutes } from './routes/machine-passwords.ts';
import { addOwnAccountRoutes } from './routes/own-account.ts';
import { addPeopleRoutes } from './routes/people.ts';
import { addSessionRoutes } from './routes/session.ts';
import { Sessions } from './sessions.ts';

/** The ways to sign in: scripts send a token, and browsers exchange their proof for a cookie. */
export const accountsFeature: GatewayFeature = async (gateway) => {
  const { access, accounts, settings } = gateway;
  const { roster, tokens } = accounts;
  const sessions = new Sessions(roster, gateway);

  access.addDirectory({
    find: (id) => (id === OWNER.id ? OWNER : findPrincipal(roster, id)),
    refresh: () => roster.refresh(),
  });
  access.addAuthenticator((request) => {
    const token = bearerToken(request);
    return sameSecret(token, settings.token) ? OWNER : tokens.authenticate(token);
  });
  access.addAuthenticator((request) => sessions.authenticate(request));
  await roster.refresh();

  addSessionRoutes(gateway, sessions);
  addOwnAccountRoutes(gateway, sessions);
  addPeopleRoutes(gateway);
  addMachinePasswordRoutes(gateway);
  const { oidc } = settings.accounts;
  if (oidc) (await import('./oidc/routes.ts')).addProviderRoutes(gateway, oidc, sessions);
};
