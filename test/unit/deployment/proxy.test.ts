import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../gateway/config/load.ts';
import { proxyTest } from '../../../gateway/core/http/proxy.ts';
import { startNginx } from '../../support/nginx.ts';
import { auditLog } from '../../support/people.ts';
import { freePort } from '../../support/processes.ts';
import { lacks } from '../../support/programs.ts';
import { ask, deploy, owned } from './rig.ts';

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
      [{ 'x-forwarded-for': '=cmd()' }, 400],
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

  it('know a proxy by either form of its address', () => {
    const isProxy = proxyTest(['10.0.0.0/8', 'fd00::/8', '::1']);
    expect(['10.9.9.9', '::ffff:10.9.9.9', 'fd12::1', '::1'].every(isProxy)).toBe(true);
    expect(['11.0.0.1', '::2', '127.0.0.1', 'unknown', undefined].filter(isProxy)).toEqual([]);
  });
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

describe.skipIf(lacks('nginx', 'openssl'))('behind nginx', () => {
  it.each([
    ['takes the sub-path off', {}],
    ['leaves the sub-path on', { '/vrdp/ {': '/vrdp {', '/;\n        proxy_http': ';\n        proxy_http' }],
  ])('that %s, the slash is added and a caller cannot pass for another', async (_how, changes) => {
    const port = await freePort();
    const page = `https://127.0.0.1:${port}/vrdp`;
    const { gateway } = await deploy({ trustedProxies: '127.0.0.1', publicUrl: page });
    const nginx = owned(await startNginx({ port, gatewayPort: gateway.port, changes }));
    const options = { ca: nginx.ca, localAddress: '127.0.0.2', headers: FORWARDED };

    const bare = await ask(`${page}?token=${gateway.token}`, options);
    const slashed = new URL(bare.headers.location, page).href;
    expect(slashed).toBe(`${page}/?token=${gateway.token}`);
    const { headers } = await ask(slashed, options);
    expect(new URL(headers.location, slashed).href).toBe(`${page}/?open=web`);
    expect(headers['set-cookie'][0]).toMatch(/Path=\/vrdp\/;.*Secure/);
    expect(await lastAddress(gateway)).toBe('127.0.0.2');

    const cookie = headers['set-cookie'][0].split(';')[0];
    expect((await ask(`${page}/api/machines`, { ca: nginx.ca, headers: { cookie } })).status).toBe(200);
    await expect.poll(nginx.accessLog).toContain('/vrdp/api/machines');
    expect(nginx.accessLog()).not.toContain(gateway.token);

    const direct = await ask(`${gateway.origin}/?token=${gateway.token}`);
    expect(direct.headers['set-cookie'][0]).toContain('Path=/;');
  });
});
