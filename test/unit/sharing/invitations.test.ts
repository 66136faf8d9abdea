import { readdirSync, readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MAX_WAITING_PER_INVITATION } from '../../../gateway/services/sharing/visitors.ts';
import { removePersonMessage } from '../../../protocol/sharing/messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person, signIn } from '../../support/people.ts';
import { upgradedGateway } from '../../support/released-data.ts';
import { skipAhead, start, status } from '../accounts/rig.ts';
import { accept, attend, invite, knock } from './rig.ts';

const INVITATIONS = '/api/machines/web/invitations';
const list = async (caller) => (await caller.fetch(INVITATIONS)).json();
const DELETE = { method: 'DELETE' };

test('a pass opens one console and no other route, even beside a cookie', async () => {
  const { gateway } = await start();
  const visitor = await accept(gateway, await invite(gateway, { access: 'control' }));
  expect((await attend(visitor)).opened.permissions).toEqual([
    'view',
    'control',
    'clipboard-to-guest',
    'clipboard-from-guest',
    'sound',
    'microphone',
  ]);
  expect((await attend(await accept(gateway, await invite(gateway)))).opened.permissions).toEqual([
    'view',
    'sound',
  ]);
  await expect(attend(visitor, { machine: 'db' })).rejects.toThrow('403');

  const owner = await signIn(gateway, { token: gateway.token });
  const both = gateway.as({ ...owner.headers, ...visitor.headers });
  const open = [];
  for (const [route, rule] of gateway.parts.access.rules) {
    const [method, path] = route.split(' ');
    if (rule === 'public' || ['WS', 'HEAD'].includes(method)) continue;
    if ((await status(both, path.replace(':id', 'web'), { method })) !== 403) open.push(route);
  }
  expect(open).toEqual(['GET /api/machines/:id']);
});

test('a visitor never has more than the inviter has now, nor more than the inviter had', async () => {
  const { gateway } = await start();
  const alice = await person(gateway, 'alice', { web: ['view'] });
  expect(await status(alice, INVITATIONS, { json: { access: 'control' } })).toBe(403);
  await alice.change({ grants: { web: ['control'] } });
  const visitor = await accept(gateway, await invite(alice, { access: 'control' }));
  await alice.change({ grants: { web: ['administrator'] } });
  const viewer = await attend(visitor);
  expect(viewer.opened.permissions).toEqual(['view', 'control']);

  await alice.change({ grants: { web: ['view'] } });
  await expect.poll(() => viewer.failure?.code).toBe('access-changed');
  const again = await attend(visitor);
  expect(again.opened.permissions).toEqual(['view']);
  await alice.change({ disabled: true });
  await expect.poll(() => again.failure?.code).toBe('not-allowed');
  expect(await status(visitor, '/api/visit')).toBe(410);
});

test('revoking and expiry end open consoles, and only the inviter or an administrator revokes', async () => {
  const { gateway } = await start();
  const alice = await person(gateway, 'alice', { '*': ['operator'] });
  const [revoked, expiring] = [await invite(alice), await invite(gateway, { expiresInSeconds: 600 })];
  const first = await attend(await accept(gateway, revoked));
  const second = await attend(await accept(gateway, expiring));
  expect(await list(alice)).toMatchObject([{ id: revoked.id, guests: [{ name: 'Gil', waiting: false }] }]);
  expect(await list(gateway)).toHaveLength(2);
  expect(await status(alice, `${INVITATIONS}/${expiring.id}`, DELETE)).toBe(404);
  expect(await status(alice, `/api/machines/db/invitations/${revoked.id}`, DELETE)).toBe(404);

  expect(await status(gateway, `${INVITATIONS}/${revoked.id}`, DELETE)).toBe(204);
  await expect.poll(() => first.failure?.code).toBe('not-allowed');
  expect(second.failure).toBeUndefined();
  skipAhead(600_000);
  await expect.poll(() => second.failure?.code).toBe('not-allowed');
  expect([(await knock(gateway, revoked)).status, (await knock(gateway, expiring)).status]).toEqual([
    404, 404,
  ]);
  expect(await list(gateway)).toEqual([]);
});

test('of several who race for a single-use link one gets in, and a preview does not use it', async () => {
  const { gateway } = await start();
  const invitation = await invite(gateway, { singleUse: true });
  const preview = await gateway.as({}).fetch('/api/visit/preview', { json: { secret: invitation.secret } });
  expect(await preview.json()).toMatchObject({ inviter: 'Owner', machineName: 'web', access: 'view' });
  expect((await knock(gateway, invitation, ' \u202e\n')).status).toBe(400);
  const answers = await Promise.all(Array.from({ length: 5 }, () => knock(gateway, invitation)));
  expect(answers.map((each) => each.status).sort()).toEqual([201, 410, 410, 410, 410]);
});

test('a visitor who needs approval sees nothing until the inviter gives it', async () => {
  const { gateway } = await start();
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  const [inviter, owner] = [await attend(alice), await attend(gateway)];
  const invitation = await invite(alice, { needsApproval: true });
  const [gil, hal] = [await accept(gateway, invitation, 'Gil'), await accept(gateway, invitation, 'Hal')];
  await expect(attend(gil)).rejects.toThrow('403');
  expect(await (await gil.fetch('/api/visit')).json()).not.toHaveProperty('machine');
  await expect.poll(() => inviter.presence().waiting.map(({ name }) => name)).toEqual(['Gil', 'Hal']);
  expect(owner.presence().waiting).toEqual([]);

  const [gilPath, halPath] = inviter.presence().waiting.map(({ id }) => `/api/machines/web/guests/${id}`);
  expect(await status(gateway, gilPath, { method: 'PUT' })).toBe(403);
  expect(await status(alice, gilPath, { method: 'PUT' })).toBe(204);
  expect(await status(alice, halPath, DELETE)).toBe(204);
  expect((await attend(gil)).opened).toBeDefined();
  expect(await status(hal, '/api/visit')).toBe(410);
  await expect.poll(() => inviter.presence().waiting).toEqual([]);

  for (let i = 0; i < MAX_WAITING_PER_INVITATION; i++) await knock(gateway, invitation);
  expect((await knock(gateway, invitation)).status).toBe(429);
  const log = JSON.stringify(await auditLog(gateway));
  for (const action of ['invitation.made', 'invitation.used', 'guest.approved', 'guest.declined'])
    expect(log).toContain(action);
});

test('a removed visitor comes back neither by the pass nor by the link, and the others stay', async () => {
  const { gateway } = await start();
  const invitation = await invite(gateway);
  const [gil, hal] = [await accept(gateway, invitation, 'Gil'), await accept(gateway, invitation, 'Hal')];
  const [owner, removed] = [await attend(gateway), await attend(gil)];
  await owner.does(removePersonMessage, { person: removed.id });
  await expect
    .poll(() => removed.failure)
    .toMatchObject({ code: 'removed', message: expect.stringContaining('Owner removed you') });
  await expect.poll(() => status(gil, '/api/visit')).toBe(410);
  await expect(attend(gil)).rejects.toThrow('403');
  expect((await knock(gateway, invitation)).status).toBe(410);
  expect((await attend(hal)).opened).toBeDefined();
});

test('a visitor passes the password that the inviter has typed, and no other', async () => {
  const credentials = { username: 'vm', password: 'secret', domain: '' };
  const { gateway } = await start({ server: { credentials } });
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  await attend(gateway, { credentials });
  expect((await attend(await accept(gateway, await invite(gateway)))).opened).toBeDefined();
  expect((await attend(await accept(gateway, await invite(alice)))).failure.code).toBe('logon-refused');
});

test('links, passes and their use outlast a restart, and no secret is on the disk or in the log', async () => {
  const dataDir = await mkdtemp(join(tmpdir(), 'vrdp-web-'));
  onTestFinished(() => rm(dataDir, { recursive: true }));
  const config = { dataDir, targets: { web: '127.0.0.1:1' } };
  const before = await runGateway(config);
  const [used, unused, revoked] = [
    await invite(before, { singleUse: true }),
    await invite(before),
    await invite(before),
  ];
  const { pass, headers } = await accept(before, used);
  await accept(before, revoked);
  await before.fetch(`${INVITATIONS}/${revoked.id}`, DELETE);
  await before.close();

  const files = readdirSync(dataDir).map((name) => readFileSync(join(dataDir, name), 'latin1'));
  const kept = files.join() + before.log();
  expect(kept).toContain(used.id);
  for (const secret of [used.secret, unused.secret, pass]) expect(kept).not.toContain(secret);

  const after = await runGateway(config);
  onTestFinished(() => after.close());
  expect(await status(after.as(headers), '/api/machines/web')).toBe(200);
  const answers = await Promise.all([used, unused, revoked].map((each) => knock(after, each)));
  expect(answers.map((each) => each.status)).toEqual([410, 201, 404]);
});

test("a note is one line for the inviter and the audit log, beside the first release's invitations", async () => {
  const gateway = await upgradedGateway();
  const path = '/api/machines/web/invitations';
  expect(await status(gateway, path, { json: { note: 'x'.repeat(201) } })).toBe(400);
  const invitation = await invite(gateway, { note: ' INC-4711\n\u202eprinter ' });
  const listed = await (await gateway.fetch(path)).json();
  expect(listed.length).toBeGreaterThan(1);
  expect(listed.flatMap(({ note }) => note ?? [])).toEqual(['INC-4711 printer']);

  const preview = await gateway.as({}).fetch('/api/visit/preview', { json: { secret: invitation.secret } });
  const visit = await (await accept(gateway, invitation)).fetch('/api/visit');
  expect([preview.status, visit.status]).toEqual([200, 200]);
  expect((await preview.text()) + (await visit.text())).not.toContain('INC');

  await gateway.fetch(`${path}/${invitation.id}`, DELETE);
  for (const note of ['INC_4711', '%', 'view']) expect(await auditLog(gateway, { note })).toEqual([]);
  const found = await auditLog(gateway, { note: 'inc-47' });
  expect(found.map(({ action }) => action)).toEqual([
    'invitation.revoked',
    'invitation.used',
    'invitation.made',
  ]);
});
