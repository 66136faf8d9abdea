import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
// biome-ignore lint/correctness/noUnresolvedImports: Biome cannot follow this package's entry point.
import Provider from 'oidc-provider';

const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });

/** Access tokens become JWTs, which UserInfo does not take. */
const RESOURCE = 'urn:example:api';
const AS_JWT = {
  defaultResource: () => RESOURCE,
  useGrantedResource: () => true,
  getResourceServerInfo: () => ({ scope: 'profile', accessTokenFormat: 'jwt' }),
};

/**
 * A real OpenID Connect provider on loopback, under another host name than the gateway's, as a second site.
 * `people` holds claims by subject. Its sign-in page has a link for each, and one that declines.
 */
export async function startProvider(people, { path = '' } = {}) {
  let serve = (_request, response) => response.writeHead(503).end();
  const server = createServer((request, response) => serve(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer = `http://localhost:${server.address().port}${path}`;
  const mount = path.replace(/\/$/, '');
  const client = { issuer, clientId: 'vrdp-web', clientSecret: 'a secret: with+signs' };

  /** Until this is called, it is down. */
  function register(page, { inIdToken = false, userInfo = true, inAccessToken } = {}) {
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: client.clientId,
          client_secret: client.clientSecret,
          redirect_uris: [new URL('api/session/oidc/callback', page).href],
        },
      ],
      jwks: { keys: [key] },
      cookies: { keys: ['test'] },
      claims: {
        profile: ['name', 'preferred_username', 'groups', 'realm_access', 'hasgroups'],
        email: ['email', 'upn'],
      },
      conformIdTokenClaims: !inIdToken,
      features: { devInteractions: { enabled: false }, ...(inAccessToken && { resourceIndicators: AS_JWT }) },
      extraTokenClaims: () => inAccessToken,
      ttl: { AccessToken: 60, Grant: 60, IdToken: 60, Interaction: 600, Session: 600 },
      findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
    });
    const callback = provider.callback();
    serve = (request, response) => {
      // As a framework would mount it.
      request.originalUrl = request.url;
      if (request.url.startsWith(mount)) request.url = request.url.slice(mount.length);
      if (request.url.startsWith('/interaction/')) interact(provider, request, response);
      else if (request.url === '/me' && !userInfo) response.writeHead(401).end();
      else callback(request, response);
    };
  }

  async function interact(provider, request, response) {
    const accountId = new URL(request.url, issuer).searchParams.get('as');
    if (accountId === null) {
      const links = [...Object.keys(people), 'nobody'].map((name) => `<a href="?as=${name}">${name}</a>`);
      return response.setHeader('content-type', 'text/html').end(links.join(' '));
    }
    if (accountId === 'nobody')
      return provider.interactionFinished(request, response, { error: 'access_denied' });
    const grant = new provider.Grant({ accountId, clientId: client.clientId });
    grant.addOIDCScope('openid profile email');
    grant.addResourceScope(RESOURCE, 'profile');
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  }

  return {
    client,
    register,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}
