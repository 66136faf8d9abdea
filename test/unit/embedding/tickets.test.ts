import { once } from 'node:events';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { embeddingSection } from '../../../gateway/config/embedding.ts';
import { MAX_TICKETS_PER_MAKER, RESUME_MS } from '../../../gateway/services/embedding/tickets.ts';
import { recordingMessage } from '../../../protocol/recording/messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

const SITE = 'https://site.example.org';
const RDPWEB = 'https://php.example.org';
let server;
let gateway;
let alice;

beforeAll(async () => {
  server = await startServer({ monitors: [{ width: 64, height: 64 }], connections: 'multi' });
  gateway = await runGateway({
    targets: { web: `127.0.0.1:${server.port}`, db: `localhost:${server.port}`, other: '127.0.0.1:9' },
    embedding: { origins: [SITE], rdpwebOrigins: [RDPWEB] },
  });
  alice = await person(gateway, 'alice', { web: ['view', 'control'] });
});
afterEach(() => vi.useRealTimers());
afterAll(() => Promise.all([gateway.close(), server.close()]));

const order = (json, maker = gateway) => maker.fetch('/api/machines/web/tickets', { json });
const issue = async (json = {}, maker = gateway) =>
  (await order({ permission: 'view', ...json }, maker)).json();
const holder = ({ ticket }, headers = {}, claim = 'a'.repeat(16)) =>
  gateway.as({ authorization: `Bearer ${ticket}.${claim}`, origin: SITE, ...headers });
const statusOf = async (caller, path = '/api/machines/web', options = {}) =>
  (await caller.fetch(path, options)).status;
const open = (caller) => openViewer(caller, { machine: 'web' });
const skip = (ms) => vi.setSystemTime(Date.now() + ms);

describe('a ticket', () => {
  it('gives what was asked for, on one machine and no other route', async () => {
    const caller = holder(await issue({ permission: 'control', extras: ['sound'] }));
    const viewer = await open(caller);
    expect(viewer.opened.permissions).toEqual(['view', 'control', 'sound']);
    await expect.poll(() => viewer.received(recordingMessage).at(-1)?.switchable).toBe(false);
    const [opening] = await auditLog(gateway, { action: 'console.opened' });
    expect(opening.actor).toBe('Visitor (ticket)');
    viewer.close();
    expect(await statusOf(caller, '/api/machines/db')).toBe(403);

    const { origin: _, ...withoutOrigin } = caller.headers;
    for (const path of ['/api/machines', '/api/hosts', '/api/machines/web/details']) {
      expect(await statusOf(gateway.as(withoutOrigin), path)).toBe(403);
    }
    expect((await order({ permission: 'view' }, gateway.as(withoutOrigin))).status).toBe(403);
  });

  it('belongs to the first page, and never falls back on a cookie', async () => {
    const issued = await issue();
    expect(await statusOf(holder(issued, {}, ''))).toBe(401);
    expect(await statusOf(holder(issued))).toBe(200);
    expect(await statusOf(holder(issued, alice.headers, 'b'.repeat(16)))).toBe(401);
    expect(await statusOf(holder(issued))).toBe(200);
    expect(JSON.stringify(await auditLog(gateway)) + gateway.log()).not.toContain(issued.ticket);
  });

  it('works from listed origins alone, where nothing else does', async () => {
    const issued = await issue();
    const foreign = holder(issued, { origin: 'https://other.example.org' }, 'b'.repeat(16));
    await expect(open(foreign)).rejects.toThrow('403');
    expect(await statusOf(holder(issued))).toBe(200);
    for (const origin of [SITE, RDPWEB]) {
      for (const { headers } of [alice, gateway]) {
        await expect(open(gateway.as({ ...headers, origin }))).rejects.toThrow('403');
        expect(await statusOf(gateway.as({ ...headers, origin }), '/api/machines')).toBe(403);
      }
    }
  });

  it('lapses unused, lasts while connected, and allows a return for a while', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const [unused, used, idle] = [holder(await issue()), holder(await issue()), holder(await issue())];
    const viewer = await open(used);
    expect(await statusOf(idle)).toBe(200);
    skip(60_000);
    expect([await statusOf(unused), await statusOf(idle)]).toEqual([401, 200]);
    skip(RESUME_MS);
    expect([await statusOf(used), await statusOf(idle)]).toEqual([200, 401]);

    await once(viewer.socket.close() ?? viewer.socket, 'close');
    skip(RESUME_MS / 2);
    const again = await open(used);
    skip(8 * 3600_000);
    await once(again.socket, 'close');
    expect(again.failure.code).toBe('not-allowed');
  });

  it('is revoked by its maker alone, which closes its console', async () => {
    const issued = await issue({}, alice);
    const viewer = await open(holder(issued));
    const revoke = (caller) =>
      statusOf(caller, `/api/machines/web/tickets/${issued.id}`, { method: 'DELETE' });
    expect([await revoke(gateway), await revoke(alice), await revoke(alice)]).toEqual([404, 204, 404]);
    await expect.poll(() => viewer.failure?.code).toBe('not-allowed');
  });

  it('never exceeds its maker', async () => {
    const bob = await person(gateway, 'bob', { web: ['control'] });
    expect((await order({ permission: 'view', extras: ['usb'] }, bob)).status).toBe(403);
    const caller = holder(await issue({ permission: 'control' }, bob));
    await bob.change({ grants: { web: ['view'] } });
    expect((await (await caller.fetch('/api/machines/web')).json()).permissions).toEqual(['view']);
  });

  it.each([
    {},
    { permission: 'administer' },
    { permission: 'view', extras: ['power'] },
    { permission: 'view', validSeconds: 601 },
    { permission: 'view', name: 'a\nb' },
    { permission: 'view', ttl: 5 },
  ])('is refused for %j', async (json) => expect((await order(json)).status).toBe(400));

  it('counts against a limit until it lapses', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const carol = await person(gateway, 'carol', { web: ['view'] });
    const { store } = gateway.parts;
    const { id } = await issue({}, carol);
    const row = await store.selectFrom('passes').selectAll().where('id', '=', id).executeTakeFirst();
    await store.transaction().execute(async (all) => {
      for (let n = 1; n < MAX_TICKETS_PER_MAKER; n++) {
        await all
          .insertInto('passes')
          .values({ ...row, id: `${n}`, digest: `${n}` })
          .execute();
      }
    });
    expect((await order({ permission: 'view' }, carol)).status).toBe(429);
    skip(60_000);
    expect((await issue({}, carol)).ticket).toMatch(/^ticket_/);
  });
});

it("turns a visitor's sign-in into a ticket only for an RDPWeb origin, and only for their machines", async () => {
  const ask = (origin, serverAddress) =>
    gateway.as({ ...alice.headers, origin }).fetch('/api/rdpweb/tickets', { json: { serverAddress } });
  expect((await ask(SITE, 'web')).status).toBe(403);
  for (const address of ['db', '127.0.0.1:9']) expect((await ask(RDPWEB, address)).status).toBe(404);
  const issued = await (await ask(RDPWEB, `localhost:${server.port}`)).json();
  expect(issued.machine).toBe('web');
  const viewer = await open(holder(issued, { origin: RDPWEB }));
  expect(viewer.opened.permissions).toEqual(['view', 'control']);
  await alice.fetch('/api/session', { method: 'DELETE' });
  await expect.poll(() => viewer.failure?.code).toBe('not-allowed');
});

it('takes only exact origins', () => {
  const parse = (origins) => embeddingSection.safeParse({ origins }).data?.origins;
  expect(parse(['HTTPS://Example.org:443/', 'http://[::1]:81'])).toEqual([
    'https://example.org',
    'http://[::1]:81',
  ]);
  for (const bad of [
    '*',
    'null',
    'example.org',
    'https://*.example.org',
    'https://a.org/app',
    'https://a;b',
  ]) {
    expect(parse(bad), bad).toBeUndefined();
  }
});
