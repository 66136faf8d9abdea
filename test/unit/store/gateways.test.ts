import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { keepTaking } from '../../../gateway/store/coordination.ts';
import { PostgresCoordination } from '../../../gateway/store/postgres/coordination.ts';
import { openDatabase } from '../../../gateway/store/postgres/database.ts';
import { Leases } from '../../../gateway/store/postgres/leases.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { SHARED_TOKEN } from '../../support/cluster.ts';
import { databaseSettings } from '../../support/engines.ts';
import { startFaultyLink } from '../../support/faulty-link.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, PASSWORD, person } from '../../support/people.ts';
import { hasPostgres, startPostgres } from '../../support/postgres.ts';
import { silentLog } from '../../support/screen.ts';
import { openViewer } from '../../support/viewer.ts';

const DEMO = '/api/machines/demo';
const body = async (request) => (await request).json();
const statuses = async (requests) => (await Promise.all(requests)).map(({ status }) => status).sort();

describe.skipIf(!hasPostgres)('gateways on one database', () => {
  let server;
  let database;
  const listen = { port: 0, link: '127.0.0.1:0' };
  const start = (config) => runGateway({ store: database.url, token: SHARED_TOKEN, listen, ...config });
  beforeAll(async () => {
    server = await startPostgres();
    database = await server.newDatabase();
    return server.close;
  });

  describe('that start at once', () => {
    let one;
    let other;
    beforeAll(async () => {
      [one, other] = await Promise.all([start({ demo: true }), start({ demo: true })]);
      return () => Promise.all([one.close(), other.close()]);
    });
    const atEach = (ask) => [one, other, one, other].map(ask);

    it('let one person in with a single-use link, or a ticket, brought to both at once', async () => {
      const { link } = await body(one.fetch(`${DEMO}/invitations`, { json: { singleUse: true } }));
      const json = { secret: link.split('/').at(-1), name: 'Visitor' };
      expect(await statuses(atEach((at) => at.as({}).fetch('/api/visit', { json })))).toEqual([
        201, 410, 410, 410,
      ]);

      const { ticket } = await body(one.fetch(`${DEMO}/tickets`, { json: { permission: 'view' } }));
      const claim = (at, n) => at.as({ authorization: `Bearer ${ticket}.${`${n}`.repeat(16)}` }).fetch(DEMO);
      expect(await statuses(atEach(claim))).toEqual([200, 401, 401, 401]);
    });

    it('import a file once, and let a password link be used once, when both get it at once', async () => {
      const json = { file: btoa('username,teams\nzoe,Desk'), passwordLinks: true };
      const reports = await Promise.all(atEach((at) => body(at.fetch('/api/users/import', { json }))));
      expect(reports.map(({ rows }) => rows[0].action).sort()).toEqual(['add', 'keep', 'keep', 'keep']);
      const [{ id, teams }] = await body(other.fetch('/api/users?search=zoe'));
      expect(teams).toMatchObject([{ name: 'Desk' }]);

      const { secret } = await body(one.fetch(`/api/users/${id}/password-link`, { method: 'POST' }));
      const use = (at) => at.as({}).fetch('/api/password-link', { json: { secret, password: PASSWORD } });
      expect(await statuses(atEach(use))).toEqual([204, 410, 410, 410]);
    });

    it('count wrong passwords together, in one audit log', async () => {
      const guess = (at) =>
        at.as({}).fetch('/api/session', { json: { username: 'no\0body', password: 'wrong' } });
      // So that the wait does not pass.
      vi.setSystemTime(Date.now());
      onTestFinished(() => vi.useRealTimers());
      expect(await statuses([...atEach(guess), ...atEach(guess)])).toEqual([
        401, 401, 401, 401, 401, 429, 429, 429,
      ]);
      await expect.poll(() => auditLog(other, { action: 'sign-in.refused', limit: 8 })).toHaveLength(8);
    });

    it("share sessions, and end each other's consoles though no notice arrives", async () => {
      const al = await person(one, 'al', { '*': ['viewer'] });
      const viewers = await Promise.all(
        [one, other].map((at) => openViewer(at.as(al.headers), { machine: 'demo' })),
      );
      expect(viewers.map(({ failure }) => failure)).toEqual([undefined, undefined]);
      const publish = vi.spyOn(PostgresCoordination.prototype, 'publish').mockReturnValue();
      onTestFinished(() => publish.mockRestore());
      await al.change({ disabled: true });
      await expect
        .poll(() => viewers.map(({ failure }) => failure?.code))
        .toEqual(['not-allowed', 'not-allowed']);
    });

    it("open each other's secrets, as does a later one, by keys that the database never has", async () => {
      // The others notice it, and send their keys, before it has read who they are.
      vi.spyOn(Leases.prototype, 'reconcile').mockImplementationOnce(() => sleep(1000));
      const later = await start();
      onTestFinished(later.close);
      const keyOf = ({ dataDir }) => readFileSync(join(dataDir, 'store.key'), 'utf8').trim();
      expect([keyOf(one), keyOf(other)]).toContain(keyOf(later));
      await later.parts.passwords.set('web', { password: 'sesame' });
      for (const { parts } of [one, other])
        expect(await parts.passwords.find('web')).toMatchObject({ password: 'sesame' });

      const apart = await start({ accounts: { key: 'k7Qp2mZx9Lw4Vb8Nc3Rt6Yh1Jd5Fg0Sa' } });
      onTestFinished(apart.close);
      await apart.parts.passwords.set('web', { password: 'sesame' });
      await expect.poll(one.log).toContain('give all of them the same accounts.key');
      expect(await one.parts.passwords.find('web')).toBeUndefined();
    });
  });

  async function member(url = database.url) {
    const coordination = new PostgresCoordination(await databaseSettings(url), '', silentLog);
    await (await openDatabase(await databaseSettings(url))).destroy();
    await coordination.join();
    onTestFinished(() => coordination.close());
    return coordination;
  }

  it('hear each other in order, and pass on a lease that is given up, or whose holder has gone', async () => {
    const link = await startFaultyLink(server.port);
    const [one, other] = [await member(database.url.replace(server.port, link.port)), await member()];
    const heard = [];
    for (const each of [one, other])
      each.subscribe('a topic', (message, from) => heard.push([message, from]));
    await one.announce('here');
    for (const message of ['first', 'second\nline']) one.publish('a topic', message);
    await expect
      .poll(() => heard)
      .toEqual([
        ['first', one.id],
        ['second\nline', one.id],
      ]);
    expect(other.gateways).toContainEqual(expect.objectContaining({ id: one.id, link: 'here' }));

    const within = new Lifetime();
    const contested = await Promise.all([one, other, one].map((each) => each.take('contested', within)));
    expect(contested.filter(Boolean)).toHaveLength(1);
    const [given] = [await one.take('given', within), await one.take('left', within)];
    const taken = [];
    for (const name of ['given', 'left']) await keepTaking(other, name, within, () => taken.push(name));
    given.end();
    await expect.poll(() => taken).toEqual(['given']);
    expect(await other.holder('left')).toMatchObject({ id: one.id, link: 'here' });
    await link.close();
    await expect.poll(() => taken).toEqual(['given', 'left']);
    expect(other.gateways).toHaveLength(1);
  });

  it('find out when the others have taken them for dead, and come back', async () => {
    const one = await member();
    const lease = await one.take('work', new Lifetime());
    await database.sql(`delete from gateways where id = '${one.id}'`);
    await expect.poll(() => lease.ended).toBe(true);
    await expect.poll(() => one.take('work', new Lifetime()).catch(() => {})).toBeDefined();
  });

  it('keep consoles and leases while the database is away, but only for the time set, and recover', async () => {
    const hasty = await start({
      demo: true,
      store: { url: (await server.newDatabase()).url, outageSeconds: 1 },
    });
    const patient = await start({ demo: true });
    for (const { close } of [hasty, patient]) onTestFinished(close);
    const al = await person(patient, 'bo', { '*': ['viewer'] });
    const [ending, lasting] = [
      await openViewer(hasty, { machine: 'demo' }),
      await openViewer(al, { machine: 'demo' }),
    ];
    const one = await member();
    const [kept, givenUp] = [
      await one.take('kept', new Lifetime()),
      await one.take('given up', new Lifetime()),
    ];
    const missed = vi.fn();
    one.onMissed(missed);

    await server.stop('immediate');
    const signIn = (json) => patient.as({}).fetch('/api/session', { json });
    for (const proof of [{ username: 'bo', password: PASSWORD }, { token: patient.token }]) {
      const response = await signIn(proof);
      expect([response.status, (await response.json()).message]).toEqual([
        503,
        'The gateway cannot reach its database.',
      ]);
    }
    await expect.poll(() => ending.failure?.params.cause).toBe('store-away');
    expect(one.reachable).toBe(false);
    givenUp.end();

    await server.start();
    await expect.poll(() => missed.mock.calls.length > 0 && one.reachable).toBe(true);
    expect((await signIn({ username: 'bo', password: PASSWORD })).status).toBe(204);
    expect([kept.ended, (await one.holder('kept')).id, await one.holder('given up')]).toEqual([
      false,
      one.id,
      undefined,
    ]);
    expect(lasting.failure).toBeUndefined();
    await al.change({ disabled: true });
    await expect.poll(() => lasting.failure?.code).toBe('not-allowed');
  });
});
