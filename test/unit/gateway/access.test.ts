import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { launchGateway } from '../../support/gateway.ts';

const MACHINE = '127.0.0.1-9';
let gateway;

beforeAll(async () => {
  gateway = await launchGateway(['127.0.0.1:9', '--allow-host', 'Consoles.example']);
});
afterAll(() => gateway.close());

/** Unlike `fetch`, sends any Host header and any path, and follows no redirection. */
async function get(path, headers = {}) {
  const [response] = await once(
    request({ host: '127.0.0.1', port: gateway.port, path, headers }).end(),
    'response',
  );
  response.resume();
  return response;
}

const status = async (path, headers) => (await get(path, headers)).statusCode;
const bearer = () => ({ authorization: `Bearer ${gateway.token}` });
const signIn = async () => (await get(`/?token=${gateway.token}`)).headers['set-cookie'][0].split(';')[0];

function socketStatus(path, headers) {
  const socket = new WebSocket(gateway.origin + path, RELAY_PROTOCOL, { headers });
  return new Promise((resolve) => {
    socket.on('open', () => resolve(101));
    socket.on('unexpected-response', (_, response) => resolve(response.statusCode));
    socket.on('error', () => {});
  }).finally(() => socket.terminate());
}

describe('the gateway', () => {
  it('listens on loopback, behind a long random token', () => {
    expect(gateway.link).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
  });

  it('shows only its health and its page without a sign-in', async () => {
    expect([await status('/healthz'), await status('/')]).toEqual([200, 200]);
    for (const path of ['/api/machines', `/api/machines/${MACHINE}`, '/api/machines/unknown']) {
      expect(await status(path)).toBe(401);
      expect(await status(path, { authorization: 'Bearer wrong' })).toBe(401);
      expect(await status(`${path}?token=${gateway.token}`)).toBe(401);
    }
    expect(await socketStatus(`/api/machines/${MACHINE}/console`)).toBe(401);
    expect(await socketStatus('/api/events')).toBe(401);
  });

  it('exchanges the token for an HttpOnly cookie, and takes it out of the address', async () => {
    const { headers } = await get(`/?token=${gateway.token}`);
    expect(headers.location).toBe(`./?open=${MACHINE}`);
    expect(headers['set-cookie'][0]).toMatch(/; HttpOnly; SameSite=Strict/);
    expect(headers['set-cookie'][0]).not.toContain(gateway.token);
    expect(await status('/api/machines', { cookie: await signIn() })).toBe(200);
    expect((await get('/?token=wrong')).headers['set-cookie']).toBeUndefined();
    expect(gateway.log()).not.toContain(gateway.token);
  });

  it("refuses another site's requests and sockets, even with the cookie", async () => {
    const cookie = await signIn();
    const path = `/api/machines/${MACHINE}/console`;
    expect(await socketStatus(path, { cookie, origin: gateway.origin })).toBe(101);
    for (const origin of ['http://other.example', `http://127.0.0.1:${gateway.port + 1}`, 'null']) {
      expect(await socketStatus(path, { cookie, origin })).toBe(403);
      expect(await status('/api/machines', { cookie, origin })).toBe(403);
    }
  });

  it('answers only to its own host names', async () => {
    const statusAs = (host) => status('/api/machines', { ...bearer(), host });
    for (const host of ['localhost:1', '[::1]:1', 'consoles.example']) expect(await statusAs(host)).toBe(200);
    for (const host of ['other.example', 'localhost.other.example', '127.0.0.1.other.example']) {
      expect(await statusAs(host)).toBe(403);
    }
  });

  it('lets a viewer name a listed machine, and never an address', async () => {
    for (const id of ['127.0.0.1-10', '127.0.0.1:9']) {
      expect(await socketStatus(`/api/machines/${id}/console`, bearer())).toBe(404);
    }
  });

  it('sends a strict content security policy', async () => {
    const policy = (await get('/')).headers['content-security-policy'];
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toMatch(/unsafe|\*/);
  });

  it("serves no file outside the page's folder", async () => {
    for (const path of [
      '/assets/../../gateway/main.js',
      '/assets/%2e%2e/%2e%2e/gateway/main.js',
      '/assets/..%2f..%2fgateway/main.js',
    ]) {
      expect([403, 404]).toContain(await status(path));
    }
  });
});
