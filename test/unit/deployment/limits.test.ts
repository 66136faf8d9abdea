import { once } from 'node:events';
import { expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { HEADERS_TIMEOUT_MS, REQUEST_TIMEOUT_MS } from '../../../gateway/http/listener.ts';
import { person } from '../../support/people.ts';
import { openViewer } from '../../support/viewer.ts';
import { ask, deploy, dial } from './rig.ts';

const POST = 'POST /api/session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n';

it('refuses requests that are too large or too slow', async () => {
  const { gateway } = await deploy();
  const answerTo = async (bytes) => (await dial(gateway, bytes)).answer;
  expect(await answerTo(`${POST}Content-Length: 65537\r\n\r\n`)).toMatch(/^HTTP\/1.1 413.*nextStep/s);
  expect(await answerTo(`${POST}Long: ${'x'.repeat(16_384)}\r\n\r\n`)).toMatch(/^HTTP\/1.1 431/);

  const { server } = gateway.parts.http;
  expect(server).toMatchObject({ headersTimeout: HEADERS_TIMEOUT_MS, requestTimeout: REQUEST_TIMEOUT_MS });
  Object.assign(server, { headersTimeout: 50, requestTimeout: 100 });
  for (const answer of await Promise.all([POST, `${POST}Content-Length: 9\r\n\r\n{`].map(answerTo))) {
    expect(answer).toMatch(/^HTTP\/1.1 408/);
  }
});

it('gives a stranger no WebSocket on a public route', async () => {
  const { gateway } = await deploy();
  const [error] = await once(new WebSocket(`${gateway.origin}/healthz`), 'error');
  expect(error.message).toContain('400');
});

it("limits one caller's WebSockets, says so, and frees a place when one closes", async () => {
  const { gateway } = await deploy({ socketsPerCaller: 1 });
  const [alice, bob] = await Promise.all(
    ['alice', 'bob'].map((name) => person(gateway, name, { web: ['view'] })),
  );
  const first = await openViewer(alice);
  const refused = await openViewer(alice);
  expect(refused.failure).toMatchObject({
    code: 'limit-reached',
    nextStep: expect.stringContaining('Close'),
  });
  for (const other of [bob, gateway, gateway]) expect((await openViewer(other)).opened).toBeDefined();
  first.close();
  await expect.poll(async () => (await openViewer(alice)).opened).toBeDefined();
});

it("limits one address's connections, but not a trusted proxy's", async () => {
  const direct = (await deploy({ connectionsPerAddress: 1 })).gateway;
  const health = ({ origin }) =>
    ask(`${origin}/healthz`).then(
      ({ status }) => status,
      ({ code }) => code,
    );
  const held = await dial(direct);
  expect(await health(direct)).toMatch(/ECONNRESET|EPIPE/);
  held.socket.destroy();
  await expect.poll(() => health(direct)).toBe(200);

  const proxied = (await deploy({ connectionsPerAddress: 1, trustedProxies: '127.0.0.1' })).gateway;
  await dial(proxied);
  expect(await health(proxied)).toBe(200);
});
