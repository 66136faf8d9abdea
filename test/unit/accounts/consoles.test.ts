import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { SocketGuard } from '../../../gateway/core/access/socket-guard.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { auditLog, PASSWORD, person, signIn } from '../../support/people.ts';
import { collect } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { skipAhead, start, status, withToken } from './rig.ts';

const DELETE = { method: 'DELETE' };
const web = { machine: 'web' };
const credentials = { username: 'vrde', password: 'open sesame', domain: '' };

async function openSocket({ origin, headers }, path, protocol) {
  const socket = new WebSocket(origin + path, protocol, { headers });
  await once(socket, 'open');
  return socket;
}

describe('open sockets end', () => {
  const asSelf = ({ alice }) => alice;
  const byToken = ({ gateway, alice }) => withToken(gateway, alice, { days: 1 });
  const asOwner = ({ gateway }) => signIn(gateway, { token: gateway.token });

  it.each([
    ['on signing out', asSelf, ({ caller }) => caller.fetch('/api/session', DELETE)],
    ["on the owner's signing out", asOwner, ({ caller }) => caller.fetch('/api/session', DELETE)],
    ['when the session expires', asSelf, () => skipAhead(12 * 3_600_000)],
    ['when the token expires', byToken, () => skipAhead(24 * 3_600_000)],
    [
      'when the token is revoked',
      byToken,
      ({ alice, caller }) => alice.fetch(`/api/account/tokens/${caller.id}`, DELETE),
    ],
    ['when the account is disabled', byToken, ({ alice }) => alice.change({ disabled: true })],
    [
      'when the account is removed',
      byToken,
      ({ gateway, alice }) => gateway.fetch(`/api/users/${alice.id}`, DELETE),
    ],
    ['when the password is reset', asSelf, ({ alice }) => alice.change({ password: `${PASSWORD}!` })],
    ['when the grant is taken away', asSelf, ({ alice }) => alice.change({ grants: {} })],
  ])('%s', async (_, identify, end) => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['maintainer'] });
    const caller = await identify({ gateway, alice });
    const [viewer, bystander] = [await openViewer(caller, web), await openViewer(gateway, web)];
    const { secret } = await (await caller.fetch('/api/machines/web/usb/links', { method: 'POST' })).json();
    const link = gateway.as({ authorization: `Bearer ${secret}` });
    const sockets = [
      viewer.socket,
      await openSocket(caller, '/api/events'),
      await openSocket(link, '/api/machines/web/usb', RELAY_PROTOCOL),
    ];
    const closed = Promise.all(sockets.map((socket) => once(socket, 'close')));

    await end({ gateway, alice, caller });
    expect((await closed).map(([code]) => code)).toEqual([1008, 1008, 1008]);
    expect(viewer.failure.code).toBe('not-allowed');
    expect([401, 403]).toContain(await status(caller, '/api/machines/web'));
    expect(bystander.socket.readyState).toBe(WebSocket.OPEN);
  });

  it('only on the machine whose grant changed, with a reason to connect again', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['operator'], db: ['operator'] });
    const [changed, other] = [await openViewer(alice, web), await openViewer(alice, { machine: 'db' })];
    await alice.change({ grants: { web: ['viewer'], db: ['operator'] } });
    await expect.poll(() => changed.failure?.code).toBe('access-changed');
    expect((await openViewer(alice, web)).opened.permissions).toEqual(['view', 'invite']);
    expect(other.socket.readyState).toBe(WebSocket.OPEN);
  });

  it('within half a second, even if the peer ignores the close', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const socket = { on: vi.fn(), once: vi.fn(), close: vi.fn(), terminate: vi.fn() };
    const principal = { id: 'owner', ended: false };
    new SocketGuard({ follow: () => () => {} }, { cutOff: false }).watch(socket, principal);
    await vi.advanceTimersByTimeAsync(1001);
    expect(socket.close).not.toHaveBeenCalled();
    principal.ended = true;
    await vi.advanceTimersByTimeAsync(500);
    expect(socket.terminate).toHaveBeenCalled();
  });
});

describe("a machine's password", () => {
  async function startLocked() {
    const { gateway, server } = await start({ server: { credentials } });
    const [alice, bob] = [
      await person(gateway, 'alice', { web: ['viewer'] }),
      await person(gateway, 'bob', { web: ['viewer'] }),
    ];
    return { gateway, alice, bob, logons: collect(server, 'logon') };
  }
  const outcome = async (caller, credentials) =>
    (await openViewer(caller, { ...web, credentials })).failure?.code ?? 'opened';

  it("is not spared by someone else's open connection", async () => {
    const { gateway, alice, bob, logons } = await startLocked();
    expect(await outcome(alice, credentials)).toBe('opened');
    expect(await outcome(alice)).toBe('opened');
    expect(await outcome(gateway)).toBe('logon-refused');
    expect(await outcome(bob)).toBe('logon-refused');
    expect(await outcome(bob, { ...credentials, password: 'guess' })).toBe('logon-refused');
    expect(await outcome(bob, credentials)).toBe('opened');
    expect(logons).toHaveLength(1);
    expect(await auditLog(gateway, { action: 'console.refused', person: 'bob' })).toHaveLength(2);
  });

  it('is not spared by joining a connection that is still being made', async () => {
    const { alice, bob } = await startLocked();
    expect(await Promise.all([outcome(alice, credentials), outcome(bob)])).toEqual([
      'opened',
      'logon-refused',
    ]);
  });

  it('cannot be guessed quickly at an open connection', async () => {
    const { gateway, alice, bob } = await startLocked();
    await outcome(alice, credentials);
    skipAhead(0);
    for (let guess = 0; guess < 5; guess++) await outcome(bob, { ...credentials, password: `${guess}` });
    expect(await outcome(bob, credentials)).toBe('logon-refused');
    expect(await outcome(await withToken(gateway, bob), credentials)).toBe('logon-refused');
    skipAhead(1000);
    expect(await outcome(bob, credentials)).toBe('opened');
  });

  it("guards a VM's thumbnail too", async () => {
    const { gateway } = await start({ demo: true });
    const id = '5d000000-0000-4000-8000-000000000001';
    const vm = await gateway.parts.machines.find(id);
    const info = { ...vm.info, vrde: { ...vm.info.vrde, authentication: 'external' } };
    vm.host.backend.inventory.describe = async () => info;
    await vm.refresh();
    const alice = await person(gateway, 'alice', { [id]: ['maintainer'] });
    const path = `/api/machines/${id}/thumbnail`;
    expect([await status(alice, path), await status(gateway, path)]).toEqual([403, 200]);
    await gateway.fetch(`/api/machines/${id}/credentials`, { method: 'PUT', json: credentials });
    expect(await status(alice, path)).toBe(200);
  });

  it('is typed by nobody once it is stored, and is never sent back', async () => {
    const { gateway, alice, bob } = await startLocked();
    const path = '/api/machines/web/credentials';
    expect(await status(gateway, path, { method: 'PUT', json: { password: 'é'.repeat(128) } })).toBe(400);
    expect(await status(gateway, path, { method: 'PUT', json: credentials })).toBe(204);
    expect([await outcome(alice), await outcome(bob)]).toEqual(['opened', 'opened']);
    expect(await (await gateway.fetch(path)).json()).toEqual({ stored: true, configured: false });
    expect(JSON.stringify(await auditLog(gateway)) + gateway.log()).not.toContain('sesame');
    await gateway.fetch(path, DELETE);
    expect((await (await gateway.fetch(path)).json()).stored).toBe(false);
    expect([await outcome(alice), await outcome(gateway)]).toEqual(['opened', 'logon-refused']);
  });
});
