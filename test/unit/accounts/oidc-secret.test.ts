import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { Provider } from '../../../gateway/services/accounts/oidc/provider.ts';

// oidc.test.ts has a secret that must be encoded, and a provider that decodes it.
it('sends the client secret so that a provider which does not decode it can read it', async () => {
  const credentials = [];
  const server = createServer((request, response) => {
    response.setHeader('content-type', 'application/json');
    if (request.method === 'GET') {
      return response.end(JSON.stringify({ issuer, authorization_endpoint: issuer, token_endpoint: issuer }));
    }
    credentials.push(atob(request.headers.authorization.replace('Basic ', '')));
    response.writeHead(400).end('{"error":"invalid_grant"}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;

  const provider = new Provider({
    issuer,
    clientId: '12-ab.apps.example',
    clientSecret: 'A-b_c~d',
    scopes: '',
  });
  const { challenge } = await provider.begin('http://127.0.0.1/callback');
  await expect(provider.finish(challenge, `code=1&state=${challenge.state}`)).rejects.toMatchObject({
    error: 'invalid_grant',
  });
  expect(credentials).toEqual(['12-ab.apps.example:A-b_c~d']);
});
