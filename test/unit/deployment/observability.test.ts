import { expect, it } from 'vitest';
import { createLog } from '../../../gateway/base/log.ts';
import { PASSWORD, person, signIn } from '../../support/people.ts';
import { openViewer } from '../../support/viewer.ts';
import { deploy } from './rig.ts';

it('opens the metrics to administrators and to a token that opens nothing else', async () => {
  const { gateway } = await deploy({}, { metrics: { token: 'scraping' } });
  const scraper = gateway.as({ authorization: 'Bearer scraping' });
  const callers = [gateway, scraper, await person(gateway, 'alice', { '*': ['operator'] }), gateway.as({})];
  const statuses = callers.map(async (caller) => (await caller.fetch('/metrics')).status);
  expect(await Promise.all(statuses)).toEqual([200, 200, 403, 401]);
  for (const path of ['/api/machines', '/api/users']) expect((await scraper.fetch(path)).status).toBe(401);
});

it('counts consoles, viewers, traffic and requests, under labels that no caller chooses', async () => {
  const { gateway } = await deploy();
  const scrape = async () => (await gateway.fetch('/metrics')).text();
  const value = async (series) => Number((await scrape()).split(`\nvrdp_web_${series} `)[1]?.split('\n')[0]);
  const viewers = [await openViewer(gateway), await openViewer(gateway)];
  await gateway.fetch('/made-up');
  await gateway.fetch('/api/machines/made-up');

  expect(await Promise.all(['consoles', 'viewers', 'websockets'].map(value))).toEqual([1, 2, 2]);
  expect(await value('audit_events_total{action="console.opened"}')).toBe(2);
  expect(await scrape()).toContain('_count{method="GET",route="/api/machines/:id",status="404"} 1');
  expect(await scrape()).toMatch(/^process_resident_memory_bytes \d/m);
  expect(await scrape()).not.toContain('made-up');

  const sent = () => value('websocket_bytes_total{direction="sent"}');
  const whileOpen = await sent();
  expect(whileOpen).toBeGreaterThan(0);
  for (const viewer of viewers) viewer.close();
  await expect.poll(() => value('websockets')).toBe(0);
  expect(await value('viewers')).toBe(0);
  expect(await sent()).toBeGreaterThanOrEqual(whileOpen);
  expect(await sent()).toBe(await sent());
});

it('logs requests as JSON, without a token, cookie, password or link', async () => {
  const { gateway } = await deploy({}, { logLevel: 'debug' });
  const alice = await person(gateway, 'alice', { web: ['view', 'usb'] });
  const owner = await signIn(gateway, { token: gateway.token });
  const { secret } = await (await alice.fetch('/api/machines/web/usb/links', { method: 'POST' })).json();
  for (const path of ['/?token=', '/nowhere/', '/api/machines/', '/%zz'])
    await owner.fetch(path + gateway.token);
  await gateway.as({ authorization: `Bearer ${secret}` }).fetch('/api/machines');
  const headers = { 'content-type': 'application/json' };
  await alice.fetch('/api/session', { method: 'POST', headers, body: `{"password":${PASSWORD}}` });

  const lines = () =>
    gateway
      .log()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  await expect
    .poll(lines)
    .toContainEqual(
      expect.objectContaining({ level: 'debug', route: '/api/session', status: 400, address: '127.0.0.1' }),
    );
  const cookies = [alice, owner].map((caller) => caller.headers.cookie.split('=')[1]);
  for (const each of [gateway.token, PASSWORD, secret, ...cookies]) expect(gateway.log()).not.toContain(each);
});

it('hides a secret that reaches the log by mistake', () => {
  let line;
  const log = createLog('info', { write: (text) => (line = text) });
  const cause = new Error(
    'GET https://me:sesame@host/path?token=sesame&ticket=sesame#sesame with Bearer sesame',
  );
  const err = Object.assign(new Error('see https://host/#/join/sesame', { cause }), {
    spawnargs: ['sesame'],
  });
  log.error({ err, ticket: 'sesame', headers: { cookie: 'sesame' } }, 'failed');
  expect(line).not.toContain('sesame');
  expect(JSON.parse(line).err.cause.message).toContain('host/path?token=');
});
