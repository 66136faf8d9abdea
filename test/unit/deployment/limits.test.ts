import { once } from 'node:events';
import { expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { MAX_UNREAD_REPLIES } from '../../../gateway/core/http/flood.ts';
import { MAX_SMALL_MESSAGE_BYTES } from '../../../gateway/core/http/limits.ts';
import { HEADERS_TIMEOUT_MS, REQUEST_TIMEOUT_MS } from '../../../gateway/core/http/listener.ts';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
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

it('takes a large message only from someone who has a use for one', async () => {
  const { gateway } = await deploy();
  const [owner, onlooker] = [
    await openViewer(gateway),
    await openViewer(await person(gateway, 'alice', { web: ['view'] })),
  ];
  const large = Buffer.concat([echoMessage.encode({ id: 1 }), Buffer.alloc(MAX_SMALL_MESSAGE_BYTES)]);
  owner.socket.send(large);
  onlooker.announce(large.length);
  expect((await once(onlooker.socket, 'close'))[0]).toBe(1009);
  await expect.poll(() => owner.received(echoMessage)).toHaveLength(1);
});

it('cuts off a viewer that sends echoes and reads nothing, but not one that reads', async () => {
  const sendOne = (viewer) => viewer.send(echoMessage, { id: 1 });
  const { gateway } = await deploy();
  const [deaf, listening] = [await openViewer(gateway), await openViewer(gateway)];
  const [atGateway] = gateway.parts.http.websocketServer.clients;
  deaf.socket.pause();
  // More than the system's buffers hold.
  atGateway.send(Buffer.alloc(32 * 1024 * 1024, 0xff));
  for (const id of [10, 11, 12]) {
    for (let count = 0; count < MAX_UNREAD_REPLIES / 2; count++) [deaf, listening].forEach(sendOne);
    listening.send(echoMessage, { id });
    await expect.poll(() => listening.received(echoMessage).at(-1)).toEqual({ id });
  }
  await expect.poll(() => atGateway.readyState).toBe(WebSocket.CLOSED);
  deaf.close();
});

it.each([
  [{ disabled: true }, 401],
  [{ grants: { '*': ['view'] } }, 403],
])('refuses a request whose body comes only after the change %j', async (change, status) => {
  const { gateway } = await deploy();
  const admin = await person(gateway, 'alice', { '*': ['administrator'] });
  const body = JSON.stringify({ username: 'late' });
  const head = `Cookie: ${admin.headers.cookie}\r\nConnection: close\r\nContent-Length: ${body.length}`;
  const slow = await dial(gateway, `${POST.replace('session', 'users')}${head}\r\n\r\n`);
  await gateway.fetch('/healthz');
  await admin.change(change);
  slow.socket.write(body);
  expect(await slow.answer).toContain(`HTTP/1.1 ${status}`);
});
