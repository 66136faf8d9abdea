import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { loadConfig } from '../../../gateway/config/load.ts';
import { readForwarded } from '../../../gateway/core/http/forwarded.ts';
import { proxyTest } from '../../../gateway/core/http/proxy.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { openedMessage, openMessage } from '../../../protocol/relay/session-messages.ts';
import { auditLog } from '../../support/people.ts';
import { freePort } from '../../support/processes.ts';
import { lacks, lacksFromConda } from '../../support/programs.ts';
import { startProxy } from '../../support/proxies.ts';
import { asViewer } from '../../support/viewer.ts';
import { ask, deploy, dial, owned } from './rig.ts';

const FORWARDED = {
  'x-forwarded-for': '198.51.100.1, 203.0.113.7, 10.1.2.3',
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'vm.example.org',
};

const lastAddress = async (gateway) => (await auditLog(gateway, { action: 'sign-in' }))[0].address;

describe('forwarded headers', () => {
  const signIn = (gateway, headers) => ask(`${gateway.origin}/?token=${gateway.token}`, { headers });

  it('are ignored from anyone else, which the log says once', async () => {
    const { gateway } = await deploy({ trustedProxies: '10.0.0.0/8', allowedHosts: 'vm.example.org' });
    expect((await signIn(gateway, FORWARDED)).headers['set-cookie'][0]).not.toContain('Secure');
    expect(await lastAddress(gateway)).toBe('127.0.0.1');
    expect((await signIn(gateway, { ...FORWARDED, origin: 'https://vm.example.org' })).status).toBe(403);
    expect(gateway.log().match(/--trust-proxy/g)).toHaveLength(1);
  });

  it('count from a trusted proxy, as far back as the proxies go, and must make sense', async () => {
    const trustedProxies = ['127.0.0.1', '10.0.0.0/8'];
    const { gateway } = await deploy({ trustedProxies, allowedHosts: 'vm.example.org' });
    const { headers } = await signIn(gateway, { ...FORWARDED, origin: 'https://vm.example.org' });
    expect(headers['set-cookie'][0]).toContain('; Secure');
    expect(await lastAddress(gateway)).toBe('203.0.113.7');

    for (const [change, status] of [
      [{ 'x-forwarded-for': '203.0.113.7:4711', 'x-forwarded-proto': 'wss' }, 303],
      [{ 'x-forwarded-port': '444', origin: 'https://vm.example.org:444' }, 303],
      [{ 'x-forwarded-for': '=cmd()' }, 400],
      [{ 'x-forwarded-host': 'vm.example.org, rebound.example' }, 403],
      [{ 'x-forwarded-proto': 'gopher' }, 400],
      [{ 'x-forwarded-host': 'other.example' }, 403],
      [{ host: 'rebound.example' }, 403],
      [{ origin: 'http://vm.example.org' }, 403],
      [{ origin: 'https://vm.example.org:444' }, 403],
      [{ origin: 'null' }, 403],
    ]) {
      expect([change, (await signIn(gateway, { ...FORWARDED, ...change })).status]).toEqual([change, status]);
    }
  });

  const read = (headers) => Object.values(readForwarded(headers, '10.0.0.1', proxyTest(['10.0.0.0/8'])));

  it.each([
    [{ 'x-forwarded-for': '192.0.2.1:4711, 10.0.0.2:80' }, '192.0.2.1'],
    [{ 'x-forwarded-for': 'nonsense,192.0.2.1,,10.0.0.2' }, '192.0.2.1'],
    [{ 'x-forwarded-for': '2001:db8::1' }, '2001:db8::1'],
    [{ 'x-forwarded-for': '[2001:db8::1]' }, '2001:db8::1'],
    [{ 'x-forwarded-for': '[2001:db8::1]:4711' }, '2001:db8::1'],
    [{ 'x-forwarded-for': '2001:db8::1:50000' }, '2001:db8::1'],
    [{ 'x-forwarded-for': '::ffff:192.0.2.1:4711' }, '::ffff:192.0.2.1'],
    [{ 'x-forwarded-for': '192.0.2.9, unknown, 10.0.0.2' }, '10.0.0.2'],
    [{ 'x-forwarded-for': '192.0.2.9, unix:' }, '10.0.0.1'],
    [{ 'x-forwarded-for': '192.0.2.1', forwarded: 'for=192.0.2.9', 'x-real-ip': '192.0.2.9' }, '192.0.2.1'],
    [{ forwarded: 'for=192.0.2.9, For="[2001:db8::1]:4711";by=_a, for=10.0.0.2' }, '2001:db8::1'],
    [{ forwarded: 'for=192.0.2.9;a=", for=192.0.2.1' }, '192.0.2.1'],
    [{ forwarded: 'for=192.0.2.9, for=_hidden' }, '10.0.0.1'],
    [{ forwarded: 'for=192.0.2.9, proto=https' }, '10.0.0.1'],
    [{ 'x-real-ip': '192.0.2.1' }, '192.0.2.1'],
  ])('%j names the caller %s', (headers, caller) => expect(read(headers)[0]).toBe(caller));

  it.each([
    [{ 'x-forwarded-proto': 'ws' }, 'http'],
    [{ 'x-forwarded-proto': 'WSS' }, 'https'],
    [{ 'x-forwarded-proto': 'https,http' }, 'https'],
    [{ 'cloudfront-forwarded-proto': 'https', 'x-forwarded-proto': 'http' }, 'https'],
    [{ 'x-forwarded-scheme': 'https' }, 'https'],
    [{ 'x-forwarded-ssl': 'on' }, 'https'],
    [{ 'front-end-https': 'Off' }, 'http'],
    [{ 'x-original-host': 'a.example' }, undefined, 'a.example'],
    [{ host: 'a', 'x-forwarded-port': '8443', origin: 'https://a:8443' }, undefined, 'a:8443'],
    [{ 'x-forwarded-host': 'a', 'x-forwarded-port': '80', origin: 'https://a' }, undefined, 'a'],
    [
      { forwarded: 'host=b, for=192.0.2.1;proto=https;host="a:8443", for=10.0.0.2;proto=http' },
      'https',
      'a:8443',
    ],
  ])('%j gives the scheme and the host', (headers, scheme, host) => {
    expect(read(headers).slice(1)).toEqual([scheme, host]);
  });

  it('know a proxy by either form of its address', () => {
    const isProxy = proxyTest(['10.0.0.0/8', 'fd00::/8', '::1']);
    expect(['10.9.9.9', '::ffff:10.9.9.9', 'fd12::1', '::1'].every(isProxy)).toBe(true);
    expect(['11.0.0.1', '::2', '127.0.0.1', 'unknown', undefined].filter(isProxy)).toEqual([]);
  });
});

it('takes an empty, chunked body for none', async () => {
  const { gateway } = await deploy();
  const head = `Host: localhost\r\nAuthorization: Bearer ${gateway.token}\r\nConnection: close`;
  const statusWith = async (chunks) => {
    const request = `DELETE /api/session HTTP/1.1\r\n${head}\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}0\r\n\r\n`;
    return (await (await dial(gateway, request)).answer).split(' ')[1];
  };
  expect([await statusWith(''), await statusWith('1\r\na\r\n')]).toEqual(['204', '415']);
});

it.each([
  ['trustedProxies', ['0.0.0.0/0', '10.0.0.0/33', 'proxy.example', 'true', '10.0.0.1/']],
  [
    'publicUrl',
    ['example.org', 'ftp://a/', 'https://a/?b', 'https://u:p@a/', 'https://a//b', 'https://a/api'],
  ],
])('refuses a bad listen.%s', (key, values) => {
  for (const value of values) {
    expect(() => loadConfig(undefined, [{ flag: '--flag', key: `listen.${key}`, value }])).toThrow(
      /^--flag: /,
    );
  }
});

const LEAVE_PATH_ON = { '/vrdp/ {': '/vrdp {', '/;\n        proxy_http': ';\n        proxy_http' };

describe.each([
  ['nginx', 'nginx'],
  ['nginx that leaves the sub-path on', 'nginx', LEAVE_PATH_ON],
  ['Apache', 'apache2'],
  ['Caddy', 'caddy'],
  ['Traefik', 'traefik'],
])('behind %s', (_name, program, changes) => {
  const skip = lacks('openssl') || (program === 'traefik' ? lacksFromConda : lacks)(program);

  it.skipIf(skip)('a caller signs in, opens a console, and cannot pass for another', async () => {
    const port = await freePort();
    const origin = `https://127.0.0.1:${port}`;
    const page = `${origin}/vrdp`;
    const { gateway } = await deploy({ trustedProxies: '127.0.0.0/24', publicUrl: page });
    const { ca, log } = owned(await startProxy(program, { port, gatewayPort: gateway.port, changes }));
    const claims = { ...FORWARDED, 'x-forwarded-proto': 'http', forwarded: 'for=192.0.2.9;proto=http' };
    // Even a caller whom the gateway would take for a proxy.
    const options = { ca, localAddress: '127.0.0.2', headers: claims };

    const bare = await ask(`${page}?token=${gateway.token}`, options);
    const slashed = new URL(bare.headers.location, page).href;
    expect(slashed).toBe(`${page}/?token=${gateway.token}`);
    const { headers } = await ask(slashed, options);
    expect(new URL(headers.location, slashed).href).toBe(`${page}/?open=web`);
    expect(headers['set-cookie'][0]).toMatch(/Path=\/vrdp\/;.*Secure/);
    expect(await lastAddress(gateway)).toBe('127.0.0.2');

    const browser = { ca, headers: { origin, cookie: headers['set-cookie'][0].split(';')[0] } };
    const viewer = owned(
      asViewer(new WebSocket(`${page}/api/machines/web/console`, RELAY_PROTOCOL, browser)),
    );
    await once(viewer.socket, 'open');
    viewer.send(openMessage, { monitor: 1 });
    await expect.poll(() => viewer.received(openedMessage)).toHaveLength(1);

    expect((await ask(`${page}/api/session`, { ...browser, method: 'DELETE' })).status).toBe(204);
    expect(log()).not.toContain(gateway.token);

    const direct = await ask(`${gateway.origin}/?token=${gateway.token}`);
    expect(direct.headers['set-cookie'][0]).toContain('Path=/;');
  });
});
