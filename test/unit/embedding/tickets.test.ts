import { once } from 'node:events';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { embeddingSection } from '../../../gateway/config/embedding.ts';
import { ENDED_TICKET_KEPT_MS } from '../../../gateway/core/access/passes.ts';
import { ABANDONED_MS, RESUME_MS } from '../../../gateway/services/embedding/ticket-holders.ts';
import { MAX_TICKETS_PER_MAKER } from '../../../gateway/services/embedding/tickets.ts';
import { recordingMessage } from '../../../protocol/recording/messages.ts';
import { ticketEndMessage } from '../../../protocol/relay/session-messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { attend } from '../sharing/rig.ts';

const SITE = 'https://site.example.org';
const RDPWEB = 'https://php.example.org';
let server;
let gateway;
let alice;

beforeAll(async () => {
  server = await startServer({ monitors: [{ width: 64, height: 64 }], connections: 'multi' });
  gateway = await runGateway({
    targets: { web: `127.0.0.1:${server.port}`, db: `localhost:${server.port}`, other: '127.0.0.1:9' },
    policy: { maxLinkHours: 10 },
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
const causeFor = async (caller) => (await (await caller.fetch('/api/machines/web')).json()).params?.cause;
const manage = async (maker, method, choice, json) =>
  (await maker.fetch(`/api/tickets?${new URLSearchParams(choice)}`, { method, json })).json();
const idsOf = (tickets) => tickets.map(({ id }) => id).sort();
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
    expect(await causeFor(holder(issued, alice.headers, 'b'.repeat(16)))).toBe('ticket-used');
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
    expect(again.failure).toMatchObject({ code: 'not-allowed', params: { cause: 'ticket-expired' } });
  });

  it('stays alive while its page asks about the machine', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const waiting = holder(await issue());
    for (let round = 0; round < 3; round++) {
      expect(await statusOf(waiting)).toBe(200);
      skip(RESUME_MS - 1);
    }
  });

  it('tells a page that comes back what became of it, for an hour', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const [unused, over, revoked] = [await issue(), await issue({ sessionSeconds: 5 }), await issue()];
    for (const each of [over, revoked]) expect(await statusOf(holder(each))).toBe(200);
    await manage(gateway, 'DELETE', { id: revoked.id });
    const causesAfter = async (ms) => {
      skip(ms);
      await gateway.parts.sweep();
      return Promise.all([unused, over, revoked].map((each) => causeFor(holder(each))));
    };
    expect(await causesAfter(60_000)).toEqual(['ticket-expired', 'ticket-expired', 'ticket-revoked']);
    expect(await causesAfter(ENDED_TICKET_KEPT_MS)).toEqual(Array(3).fill('ticket-unknown'));
  });

  it('tells its console when it ends, and is extended by its maker within the policy', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const subject = 'extended';
    const [used, unused] = [await issue({ subject, sessionSeconds: 30 }), await issue({ subject })];
    const viewer = await open(holder(used));
    // Not `expect.poll`, which moves a faked clock.
    const told = async (count) => {
      while (viewer.received(ticketEndMessage).length < count) await once(viewer.socket, 'message');
      return viewer.received(ticketEndMessage).map(({ inMs }) => inMs);
    };
    const extend = (sessionSeconds, maker = gateway) =>
      manage(maker, 'PATCH', { subject }, { sessionSeconds });
    expect(await told(1)).toEqual([30_000]);

    skip(20_000);
    expect(await extend(7200, alice)).toEqual([]);
    expect(await extend(10 * 3600)).toMatchObject({ params: { hours: 10 } });
    expect(idsOf(await extend(7200))).toEqual(idsOf([used, unused]));
    expect(await told(2)).toEqual([30_000, 7_200_000]);
    skip(20_000);
    expect(await statusOf(holder(unused))).toBe(200);
    const ends = (await manage(gateway, 'GET', { subject })).map(({ expiresAt }) => Date.parse(expiresAt));
    expect(ends.map((end) => end - Date.now()).sort()).toEqual([7_180_000, 7_200_000]);
    expect(await auditLog(gateway, { action: 'ticket.extended' })).toHaveLength(2);
    expect(viewer.failure).toBeUndefined();
    viewer.close();
  });

  it('is revoked by its maker alone, which closes its console', async () => {
    const issued = await issue({}, alice);
    const viewer = await open(holder(issued));
    const revoke = (caller) =>
      statusOf(caller, `/api/machines/web/tickets/${issued.id}`, { method: 'DELETE' });
    expect([await revoke(gateway), await revoke(alice), await revoke(alice)]).toEqual([404, 204, 404]);
    await expect
      .poll(() => viewer.failure)
      .toMatchObject({ code: 'not-allowed', params: { cause: 'ticket-revoked' } });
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
    { permission: 'view', subject: '' },
    { permission: 'view', subject: 'a\0' },
    { permission: 'view', ttl: 5 },
  ])('is refused for %j', async (json) => expect((await order(json)).status).toBe(400));

  it('counts against a limit until it lapses, or its page has gone', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const carol = await person(gateway, 'carol', { web: ['view'] });
    const { store } = gateway.parts;
    const first = await issue({ validSeconds: 600 }, carol);
    const row = await store.selectFrom('passes').selectAll().where('id', '=', first.id).executeTakeFirst();
    await store.transaction().execute(async (all) => {
      for (let n = 1; n < MAX_TICKETS_PER_MAKER; n++) {
        await all
          .insertInto('passes')
          .values({ ...row, id: `${n}`, digest: `${n}` })
          .execute();
      }
    });
    expect((await order({ permission: 'view' }, carol)).status).toBe(429);
    expect(await statusOf(holder(first))).toBe(200);
    skip(ABANDONED_MS - 1);
    expect((await order({ permission: 'view' }, carol)).status).toBe(429);
    skip(1);
    const another = async () => (await order({ permission: 'view' }, carol)).status;
    expect([await another(), await another(), await statusOf(holder(first))]).toEqual([201, 429, 401]);
    skip(600_000);
    expect(await another()).toBe(201);
  });
});

describe('a subject', () => {
  const tab = async (name, subject, { maker, extras = ['sound', 'usb'], ...options } = {}) =>
    attend(holder(await issue({ permission: 'control', extras, name, subject }, maker)), options);
  const names = (viewer) => viewer.presence().people.map(({ name }) => name);

  it('is one person in all its tabs, who keeps control through a reload', async () => {
    const first = await tab('Ann', 'u1');
    const others = [await tab('Bob', 'u2'), await tab('Cy', 'u1', { maker: alice, extras: [] })];
    const second = await tab('Ann', 'u1');
    expect(names(second)).toEqual(['Ann (ticket)', 'Bob (ticket)', 'Cy (ticket)']);
    expect([second.id, second.holder()]).toEqual([first.id, 'Ann (ticket)']);

    const watching = await tab('Ann', 'u1', { viewOnly: true });
    expect(watching.opened.permissions).toEqual(['view', 'sound']);
    others.pop().close();
    for (const each of [first, second]) each.close();
    await expect
      .poll(() => watching.presence().people.map(({ canControl }) => canControl))
      .toEqual([false, true]);
    const reloaded = await tab('Ann', 'u1');
    expect(reloaded.holder()).toBe('Ann (ticket)');
    for (const each of [reloaded, watching, ...others]) each.close();
  });

  it("lists and revokes its maker's tickets on every machine, and no other's", async () => {
    const subject = 'ann@example.org';
    const onDb = await gateway.fetch('/api/machines/db/tickets', { json: { permission: 'view', subject } });
    const own = [await issue({ subject, name: 'Ann' }), await onDb.json()];
    const kept = [
      await issue({ subject }, alice),
      await issue({ subject: 'Ann@example.org' }),
      await issue(),
    ];
    const viewer = await open(holder(own[0]));

    expect(idsOf(await manage(gateway, 'GET', { subject }))).toEqual(idsOf(own));
    const { ticket: _, ...listed } = { ...own[0], used: true, expiresAt: expect.any(String) };
    expect(await manage(gateway, 'GET', { subject, machine: 'web' })).toEqual([listed]);
    for (const unclear of [{}, { subject: '' }, { machine: 'web', subjct: subject }]) {
      expect(await manage(gateway, 'DELETE', unclear)).toMatchObject({ code: 'bad-request' });
    }

    expect(idsOf(await manage(gateway, 'DELETE', { subject }))).toEqual(idsOf(own));
    await expect.poll(() => viewer.failure?.params.cause).toBe('ticket-revoked');
    expect(await manage(gateway, 'GET', { subject })).toEqual([]);
    for (const each of kept) expect(await statusOf(holder(each))).toBe(200);
    const [entry] = await auditLog(gateway, { action: 'ticket.revoked' });
    expect(entry.details).toMatchObject({ subject });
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
