import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { dialLink, listenForLinks, writeLine } from '../../../gateway/core/cluster/link.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { keyDownMessage } from '../../../protocol/input/messages.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { ticketEndMessage } from '../../../protocol/relay/session-messages.ts';
import { handOverMessage, saidMessage, sayMessage } from '../../../protocol/sharing/messages.ts';
import { runGateways } from '../../support/cluster.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { hasPostgres } from '../../support/postgres.ts';
import { openSerial, startSerialPort } from '../../support/serial.ts';
import { collect, startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { ask, dial, owned } from '../deployment/rig.ts';
import { join } from '../recording/rig.ts';
import { accept, attend, invite } from '../sharing/rig.ts';

const [KEY_A, SHIFT, RELEASE] = [0x1e, 0x2a, 0x80];
const SMALL = { width: 64, height: 64 };

it('opens a link only between two ends that know its key', async () => {
  const lifetime = new Lifetime();
  owned({ close: () => lifetime.end() });
  const heard = [];
  const address = await listenForLinks({ host: '127.0.0.1', port: 0 }, lifetime, (greeting, socket) => {
    heard.push(greeting);
    writeLine(socket, { long: 'é'.repeat(100_000) });
  });
  const call = (key, greeting) => dialLink({ ...address, key }, greeting, lifetime, 60_000);

  await expect(call('A'.repeat(43), { from: 'another store' })).rejects.toThrow();
  expect(await (await dial(address, 'GET / HTTP/1.1\r\n\r\n')).answer).not.toContain('HTTP');
  expect((await call(address.key, { from: 'a peer' })).reply.long).toBe('é'.repeat(100_000));
  expect(heard).toEqual([{ from: 'a peer' }]);
});

it.each([
  ['127.0.0.1', /--link is for gateways that share a database/],
  ['0.0.0.0:8390', /the one address at which the other gateways reach/],
  ['[::]', /the one address at which the other gateways reach/],
  ['https://a', /Write it as host/],
])('refuses the link %s of a gateway that is alone', (link, message) =>
  expect(runGateway({ demo: true, listen: { port: 0, link } })).rejects.toThrow(message),
);

describe.skipIf(!hasPostgres)('two gateways', () => {
  let cluster, holder, other, server, serial;
  const through = (gateway, caller) => gateway.as(caller.headers);
  const people = (gateway, id = 'web') => gateway.fetch(`/api/machines/${id}/people`);

  beforeAll(async () => {
    server = await startServer({ monitors: [SMALL, SMALL], connections: 'multi' });
    serial = await startSerialPort();
    cluster = await runGateways(2, {
      targets: {
        web: { address: `127.0.0.1:${server.port}`, serial: serial.address },
        spare: { serial: serial.address },
      },
      listen: { trustedProxies: '127.0.0.3' },
      recordings: { keepFree: '0 MB' },
    });
    [holder, other] = cluster.gateways;
    await people(holder);
  });
  afterAll(() => Promise.all([cluster.close(), server.close(), serial.close()]));

  it('share one connection, with turns and chat', async () => {
    const keys = collect(server, 'key');
    const ann = owned(await attend(through(other, await person(holder, 'ann', { '*': ['operator'] }))));
    const owner = owned(await attend(holder));
    expect([holder, other].map(({ parts }) => parts.consoles.viewerCount)).toEqual([2, 0]);
    expect(owner.holder()).toBe('ann');

    await ann.does(sayMessage, { text: 'Yours' });
    await ann.does(keyDownMessage, { key: 'KeyA' });
    await ann.does(handOverMessage, { person: owner.id });
    await owner.settled();
    expect([owner.holder(), owner.received(saidMessage)[0].text]).toEqual(['Owner', 'Yours']);
    await expect.poll(() => keys).toEqual([KEY_A, KEY_A | RELEASE]);
  });

  it("take a subject's tickets as one person, and extend and revoke them for each other", async () => {
    const json = { permission: 'control', subject: 'u1', name: 'Ann', sessionSeconds: 600 };
    const ticket = async (at) =>
      (await (await at.fetch('/api/machines/web/tickets', { json })).json()).ticket;
    const holding = (at, secret) => at.as({ authorization: `Bearer ${secret}.${'a'.repeat(16)}` });
    const manage = async (at, method, json) =>
      (await at.fetch('/api/tickets?subject=u1', { method, json })).json();
    const secrets = [await ticket(other), await ticket(holder)];
    const tabs = [
      owned(await attend(holding(holder, secrets[0]))),
      owned(await attend(holding(other, secrets[1]))),
    ];
    expect([tabs[1].id, tabs[1].holder()]).toEqual([tabs[0].id, 'Ann (ticket)']);
    expect(await manage(other, 'GET')).toMatchObject([{ used: true }, { used: true }]);

    await manage(other, 'PATCH', { sessionSeconds: 3600 });
    const extended = (tab) => tab.received(ticketEndMessage).at(-1).inMs > 600_000;
    await expect.poll(() => tabs.map(extended)).toEqual([true, true]);

    expect(await (await other.fetch('/api/tickets?id=%00', { method: 'DELETE' })).json()).toEqual([]);
    expect(await manage(other, 'DELETE')).toHaveLength(2);
    const revoked = { params: { cause: 'ticket-revoked' } };
    await expect.poll(() => tabs.map(({ failure }) => failure)).toMatchObject([revoked, revoked]);
    expect(await (await holding(holder, secrets[1]).fetch('/api/machines/web')).json()).toMatchObject(
      revoked,
    );
  });

  it('keep the other monitor and the serial port with the holder', async () => {
    expect(owned(await openViewer(other, { machine: 'web', monitor: 2 })).failure).toBeUndefined();
    expect(other.parts.consoles.count).toBe(0);

    const [near, far] = [owned(await openSerial(holder, 'web')), owned(await openSerial(other, 'web'))];
    await expect.poll(far.status).toBe('connected');
    await expect.poll(() => serial.sockets).toHaveLength(1);
    await serial.write('login: ');
    await expect
      .poll(() => [near, far].map(({ output }) => String(output())))
      .toEqual(['login: ', 'login: ']);
  });

  it("keep the caller's address, and believe only a trusted proxy", async () => {
    const headers = { ...other.headers, 'x-forwarded-for': '192.0.2.7' };
    for (const localAddress of ['127.0.0.2', '127.0.0.3']) {
      const answer = await ask(`${other.origin}/api/machines/web/screenshot`, { headers, localAddress });
      expect([answer.status, answer.headers['content-type']]).toEqual([200, 'image/png']);
    }
    await holder.parts.audit.written();
    const entries = await auditLog(other, { action: 'console.screenshot' });
    expect(entries.map(({ address }) => address).sort()).toEqual(['127.0.0.2', '192.0.2.7']);
  });

  it('give the same answers, refusals too', async () => {
    const chunked = () => ({
      method: 'POST',
      duplex: 'half',
      headers: { 'content-type': 'application/json' },
      body: new Blob(['{"text"', ':7}']).stream(),
    });
    const answers = (gateway) =>
      Promise.all(
        [
          gateway.as({}).fetch('/api/machines/web/people'),
          gateway.fetch('/api/machines/web/people', { method: 'HEAD' }),
          gateway.fetch('/api/machines/web/keyboard', { json: { text: 'a'.repeat(70_000) } }),
          gateway.fetch('/api/machines/web/keyboard', chunked()),
          gateway.fetch('/api/machines/web/credentials', { method: 'DELETE' }),
        ].map(async (pending) => {
          const response = await pending;
          return [response.status, response.headers.get('content-security-policy'), await response.text()];
        }),
      );
    const direct = await answers(holder);
    expect(direct.map(([status]) => status)).toEqual([401, 200, 413, 400, 204]);
    expect(await answers(other)).toEqual(direct);
  });

  it('spend a single-use link once', async () => {
    const { secret } = await (await other.fetch('/api/machines/web/usb/links', { method: 'POST' })).json();
    const use = () =>
      new WebSocket(`${other.origin}/api/machines/web/usb`, RELAY_PROTOCOL, {
        headers: { authorization: `Bearer ${secret}` },
      });
    await once(owned(use()), 'open');
    expect((await once(use(), 'error'))[0].message).toContain('401');
  });

  it("tell a visitor whether the inviter is there, and end the visit at the inviter's word", async () => {
    const invitation = await invite(other, { onlyWhileHere: true, needsApproval: false });
    const gil = await accept(other, invitation);
    const away = async () => (await (await gil.fetch('/api/visit')).json()).inviterAway;
    await expect.poll(away).toBe(true);
    owned(await attend(holder));
    expect(await away()).toBeUndefined();

    const visitor = await attend(gil);
    await other.fetch(`/api/machines/web/invitations/${invitation.id}`, { method: 'DELETE' });
    await expect.poll(() => visitor.failure?.code).toBe('not-allowed');
  });

  it('say so when the holder has no link', async () => {
    const unlinked = owned(await cluster.add({ listen: { port: 0 } }));
    await people(unlinked, 'spare');
    const refusal = await people(other, 'spare');
    expect([refusal.status, (await refusal.json()).params.cause]).toEqual([503, 'holder-unlinked']);
    expect((await openViewer(other, { machine: 'spare' })).failure.nextStep).toContain('--link');
  });

  it('hand a machine on at the end of a drain, with its keys up and its recording running', async () => {
    const keys = collect(server, 'key');
    const viewer = await join(other);
    viewer.record(true);
    await viewer.sees({ active: true });
    viewer.send(keyDownMessage, { key: 'ShiftLeft' });
    await expect.poll(() => keys.at(-1)).toBe(SHIFT);

    expect((await holder.fetch('/readyz')).status).toBe(200);
    const drained = holder.drain(0);
    expect((await holder.parts.http.inject('/readyz')).statusCode).toBe(503);
    await drained;
    const waiting = people(other);
    await holder.close();
    expect((await waiting).status).toBe(200);
    await expect.poll(() => viewer.failure?.params.cause).toBe('shutting-down');
    await expect.poll(() => keys).toContain(SHIFT | RELEASE);
    await owned(await join(other)).sees({ active: true, startedBy: 'Owner' });
  });
});
