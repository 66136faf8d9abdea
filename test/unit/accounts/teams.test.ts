import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { forgetMachineId, storedMachineIds } from '../../../gateway/store/machine-ids.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { auditLog, PASSWORD, person, signIn } from '../../support/people.ts';
import { upgradedGateway } from '../../support/released-data.ts';
import { attend, invite, knock } from '../sharing/rig.ts';
import { beside, skipAhead, start, status, withToken } from './rig.ts';

const WEB = '/api/machines/web';
const DAY_MS = 86_400_000;
const NEW_PASSWORD = 'chosen by its holder';

/** The answer, or the id of the failure. */
async function call(caller, method, path, json) {
  const response = await caller.fetch(`/api/${path}`, { method, json });
  if (response.status === 204) return 'done';
  return response.ok ? response.json() : idOf(await response.json());
}

async function teamOf(gateway, name, grants, ...members) {
  const { id } = await call(gateway, 'POST', 'teams', { name, grants });
  for (const member of members) await call(gateway, 'PUT', `teams/${id}/members/${member.id}`);
  return `teams/${id}`;
}

const changes = async (gateway, action) =>
  (await auditLog(gateway, { action })).map(({ details }) => Object.values(details).join(': ')).reverse();

describe('a team', () => {
  it("adds its grants to its members' own, and tells the audit log", async () => {
    const { gateway } = await start();
    const [alice, bob] = [await person(gateway, 'alice', { web: ['power'] }), await person(gateway, 'bob')];
    const team = await teamOf(gateway, 'Helpdesk', { '/Lab': ['sound'] }, alice, alice);
    await teamOf(gateway, 'Data', { db: ['viewer'] }, alice, bob);
    const rights = async (caller) =>
      Object.fromEntries(
        (await call(caller, 'GET', 'machines')).map(({ id, permissions }) => [
          id,
          permissions.toSorted().join(),
        ]),
      );
    expect(await rights(alice)).toEqual({ web: 'invite,power,sound,view', db: 'invite,view' });
    expect(await rights(bob)).toEqual({ db: 'invite,view' });

    await call(gateway, 'PATCH', team, { name: 'Desk', grants: { '/Lab': ['usb'] } });
    expect((await rights(alice)).web).toBe('invite,power,usb,view');
    const members = await call(gateway, 'GET', `users?team=${team.split('/')[1]}`);
    expect(members).toMatchObject([{ username: 'alice', teams: [{ name: 'Data' }, { name: 'Desk' }] }]);
    expect(await call(gateway, 'GET', 'teams')).toMatchObject([{ members: 2 }, { members: 1 }]);
    expect(await changes(gateway, 'team.changed')).toEqual([
      'Helpdesk: added, with view, sound on /Lab',
      'Data: added, with viewer on db',
      'Helpdesk: renamed to Desk',
      'Desk: now view, usb on /Lab',
    ]);
    expect((await changes(gateway, 'account.changed')).filter((line) => line.includes('Helpdesk'))).toEqual([
      'alice: joined the team Helpdesk',
    ]);
  });

  it.each([
    ['the member is taken out', (team, { id }) => ['DELETE', `${team}/members/${id}`]],
    ['its grant goes', (team) => ['PATCH', team, { grants: {} }]],
    ['it is removed', (team) => ['DELETE', team]],
  ])('ends consoles at every gateway, and links for good, when %s', async (_, change) => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice');
    const team = await teamOf(gateway, 'Helpdesk', { web: ['operator'] }, alice);
    const link = await invite(alice);
    const viewer = await attend((await beside(gateway)).for(alice));
    await call(gateway, ...change(team, alice));
    await expect.poll(() => viewer.socket.readyState).toBe(WebSocket.CLOSED);
    await alice.change({ grants: { web: ['operator'] } });
    expect((await knock(gateway, link)).ok).toBe(false);
  });

  it("keeps a link that it covers when the member's own grants change", async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['operator'] });
    await teamOf(gateway, 'Helpdesk', { web: ['operator'] }, alice);
    const link = await invite(alice);
    await alice.change({ grants: {} });
    expect((await knock(gateway, link)).ok).toBe(true);
  });

  it('loses its grant on a machine that is deleted', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice');
    await teamOf(gateway, 'Helpdesk', { web: ['viewer'], db: ['viewer'] }, alice);
    expect(await storedMachineIds(gateway.parts.store)).toContain('web');
    expect(await forgetMachineId(gateway.parts.store, 'web')).toEqual({ accounts: [], teams: ['Helpdesk'] });
    expect((await call(gateway, 'GET', 'teams'))[0].grants).toEqual({ db: ['view'] });
    expect([await status(alice, WEB), await status(alice, '/api/machines/db')]).toEqual([403, 200]);
  });

  it('refuses what is unsound', async () => {
    const { gateway } = await start();
    const [team] = [await teamOf(gateway, 'Équipe', {}), await teamOf(gateway, 'Other', {})];
    await call(gateway, 'PATCH', team, { name: 'ÉQUIPE' });
    for (const [refusal, ...request] of [
      ['team-name-taken', 'POST', 'teams', { name: ' équipe' }],
      ['team-name-taken', 'PATCH', team, { name: 'other' }],
      ['bad-name/team', 'POST', 'teams', { name: 'a, b' }],
      ['no-directory', 'POST', 'teams', { name: 'a', ldapGroup: 'a' }],
      ['team-changed', 'PATCH', team, { name: 'Late', version: 1 }],
      ['no-such-account', 'PUT', `${team}/members/nobody`],
      ['no-such-team', 'DELETE', 'teams/none'],
    ]) {
      expect(await call(gateway, ...request)).toBe(refusal);
    }
  });

  it('takes the accounts that the first release stored', async () => {
    const gateway = await upgradedGateway();
    const [account] = await call(gateway, 'GET', 'users');
    expect(account).toMatchObject({
      teams: [],
      teamGrants: {},
      expiresAt: null,
      passwordLinkExpiresAt: null,
    });
    await teamOf(gateway, 'Old hands', { '/': ['viewer'] }, account);
    expect((await call(gateway, 'GET', `users/${account.id}`)).teamGrants).toEqual({ '/': ['view'] });
  });
});

describe('an account that expires', () => {
  it('loses all at that moment, says why, and gets nothing back when it is extended', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['operator'] });
    const [script, link, viewer] = [
      await withToken(gateway, alice),
      await invite(alice),
      await attend(alice),
    ];
    const works = async () => [
      (await alice.fetch(WEB)).ok,
      (await script.fetch(WEB)).ok,
      (await knock(gateway, link)).ok,
    ];
    const expiresAt = new Date(Date.now() + 600_000).toISOString();
    await alice.change({ expiresAt });
    expect(await works()).toEqual([true, true, true]);

    skipAhead(600_000);
    await expect.poll(() => viewer.socket.readyState).toBe(WebSocket.CLOSED);
    expect(await works()).toEqual([false, false, false]);
    const proof = { username: 'alice', password: PASSWORD };
    expect(await call(gateway.as({}), 'POST', 'session', proof)).toBe('sign-in-refused/account-expired');
    expect(idOf((await call(alice, 'GET', 'session')).ended)).toBe('sign-in-refused/account-expired');

    await alice.change({ expiresAt: null });
    expect(await works()).toEqual([false, false, false]);
    expect(await status(await signIn(gateway, proof), WEB)).toBe(200);
    expect(await changes(gateway, 'account.changed')).toEqual(
      expect.arrayContaining([`alice: expires at ${expiresAt}`, 'alice: never expires']),
    );
  });
});

describe('a password link', () => {
  const linkFor = async (gateway, { id }) =>
    (await call(gateway, 'POST', `users/${id}/password-link`)).secret;
  const use = (gateway, secret, password = NEW_PASSWORD) =>
    call(gateway.as({}), 'POST', 'password-link', { secret, password });

  it('works once, even at two gateways at the same moment, and is kept nowhere', async () => {
    const { gateway } = await start();
    const other = await beside(gateway);
    const alice = await person(gateway, 'alice');
    const secret = await linkFor(gateway, alice);
    expect(await call(gateway.as({}), 'POST', 'password-link/preview', { secret })).toEqual({
      username: 'alice',
      name: 'alice',
    });
    expect(await use(gateway, secret, 'short')).toBe('bad-password');
    const stored = await gateway.parts.store.selectFrom('users').selectAll().execute();

    const outcomes = await Promise.all([use(gateway, secret), use(other, secret)]);
    expect(outcomes.toSorted()).toEqual(['done', 'password-link-ended']);
    expect(await status(alice, '/api/account')).toBe(401);
    await signIn(gateway, { username: 'alice', password: NEW_PASSWORD });
    await expect.poll(() => changes(gateway, 'account.changed')).toContain('alice: password link used');
    expect(JSON.stringify([stored, await auditLog(gateway), gateway.log()])).not.toContain(secret);
  });

  it('ends with a newer one, a new password, disabling, revoking, or a week', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice');
    for (const end of [
      () => linkFor(gateway, alice),
      () => alice.change({ password: PASSWORD }),
      () => alice.change({ disabled: true }).then(() => alice.change({ disabled: false })),
      () => call(gateway, 'DELETE', `users/${alice.id}/password-link`),
      () => skipAhead(7 * DAY_MS),
    ]) {
      const secret = await linkFor(gateway, alice);
      await end();
      expect(await use(gateway, secret), String(end)).toBe('password-link-ended');
    }
  });

  it("is no way round an administrator's own current password", async () => {
    const { gateway } = await start();
    const admin = await person(gateway, 'admin', { '*': ['administrator'] });
    expect(await call(admin, 'POST', `users/${admin.id}/password-link`)).toBe('not-allowed/own-sign-in');
  });
});
