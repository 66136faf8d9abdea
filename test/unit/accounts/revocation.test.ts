import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { LINK_LIFETIME_MS, MAX_UNUSED_LINKS } from '../../../gateway/channels/usb/links.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { PASSWORD, person } from '../../support/people.ts';
import { released, upgradedGateway } from '../../support/released-data.ts';
import { fillDisk } from '../../support/store-faults.ts';
import { accept, attend, invite, knock } from '../sharing/rig.ts';
import { beside, skipAhead, start, status, withToken } from './rig.ts';

const WEB = '/api/machines/web';
const GRANTS = { web: ['maintainer'] };
const DELETE = { method: 'DELETE' };
const bearer = (gateway, secret) => gateway.as({ authorization: `Bearer ${secret}` });
const post = async (caller, path, json = {}) => (await caller.fetch(WEB + path, { json })).json();
const usbLink = async (maker) => (await post(maker, '/usb/links')).secret;
const ticket = async (maker) => (await post(maker, '/tickets', { permission: 'view' })).ticket;
const claimed = (gateway, secret, letter = 'a') => bearer(gateway, `${secret}.${letter.repeat(16)}`);

function plugsIn({ origin }, secret, machine = WEB) {
  const socket = new WebSocket(`${origin}${machine}/usb`, RELAY_PROTOCOL, {
    headers: { authorization: `Bearer ${secret}` },
  });
  return once(socket, 'open').then(
    () => !socket.close(),
    () => false,
  );
}

/** Makes one of each thing that passes access on. The result names those that still work. */
async function passOn(gateway, maker) {
  const [link, secret, usb] = [await invite(maker), await ticket(maker), await usbLink(maker)];
  const visitor = await accept(gateway, link);
  return async () => {
    const works = {
      link: (await knock(gateway, link)).ok,
      visit: (await visitor.fetch(WEB)).ok,
      ticket: (await claimed(gateway, secret).fetch(WEB)).ok,
      usb: await plugsIn(gateway, usb),
    };
    return Object.keys(works)
      .filter((name) => works[name])
      .join(' ');
  };
}

describe('access ends for good', () => {
  it.each([
    ['renamed', [{ name: 'Alice' }], 'link visit ticket usb', 200],
    ['disabled and enabled', [{ disabled: true }, { disabled: false }], '', 401],
    ['given a new password', [{ password: `${PASSWORD}!` }], '', 200],
    ['without the grant for a while', [{ grants: { db: ['viewer'] } }, { grants: GRANTS }], '', 200],
    [
      'without inviting for a while',
      [{ grants: { web: ['maintainer', 'no-invite'] } }, { grants: GRANTS }],
      'usb',
      200,
    ],
    [
      'without USB for a while',
      [{ grants: { web: ['operator'] } }, { grants: GRANTS }],
      'link visit ticket',
      200,
    ],
  ])(
    'for what an account and its token have passed on, when it is %s',
    async (_, changes, left, tokenStatus) => {
      const { gateway } = await start();
      const alice = await person(gateway, 'alice', GRANTS);
      const script = await withToken(gateway, alice);
      const checks = [
        await passOn(gateway, alice),
        await passOn(gateway, script),
        await passOn(gateway, gateway),
      ];
      for (const change of changes) expect((await alice.change(change)).status).toBe(200);
      expect(await Promise.all(checks.map((check) => check()))).toEqual([
        left,
        left,
        'link visit ticket usb',
      ]);
      expect(await status(script, WEB)).toBe(tokenStatus);
    },
  );

  it('for control that a link gave, when its maker has been without it', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', GRANTS);
    const visitor = await accept(gateway, await invite(alice, { access: 'control' }));
    for (const web of [['view', 'sound'], GRANTS.web]) await alice.change({ grants: { web } });
    expect((await attend(visitor)).opened.permissions).toEqual(['view', 'sound']);
  });

  it('for a link to a machine that is not listed when its grant goes', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', GRANTS);
    const link = await invite(alice);
    const without = await beside(gateway, { targets: { db: '127.0.0.1:1' } });
    for (const grants of [{ db: ['viewer'] }, GRANTS]) {
      await without.fetch(`/api/users/${alice.id}`, { method: 'PATCH', json: { grants } });
    }
    expect([await status(alice, WEB), (await knock(gateway, link)).status]).toEqual([200, 404]);
  });

  it('for what version 0.1 left to a disabled account', async () => {
    const gateway = await upgradedGateway();
    const { accounts, tokens, invitations } = released;
    await gateway.fetch(`/api/users/${accounts.disabled.id}`, { method: 'PATCH', json: { disabled: false } });
    expect(await status(gateway.withBearer(tokens.ofDisabled.secret), WEB)).toBe(401);
    expect((await knock(gateway, invitations.ofDisabled)).status).toBe(404);
  });

  it('or, if that cannot be stored, is refused each time and can be tried again', async () => {
    const { gateway } = await start();
    const link = await invite(gateway);
    const revoke = () => status(gateway, `${WEB}/invitations/${link.id}`, DELETE);
    const disk = fillDisk();
    expect([await revoke(), await revoke()]).toEqual([507, 507]);
    expect(await (await gateway.fetch(`${WEB}/invitations`)).json()).toHaveLength(1);
    disk.mockRestore();
    expect(await revoke()).toBe(204);
    expect((await knock(await beside(gateway), link)).status).toBe(404);
  });
});

describe('two gateways on one data folder', () => {
  it('let a single-use link, a ticket and a USB link work once between them', async () => {
    const { gateway } = await start();
    const both = [gateway, await beside(gateway)];
    const [link, secret, usb] = [
      await invite(gateway, { singleUse: true }),
      await ticket(gateway),
      await usbLink(gateway),
    ];
    for (const use of [
      async (each) => (await knock(each, link)).ok,
      async (each, index) => (await claimed(each, secret, `${index}`).fetch(WEB)).ok,
      (each) => plugsIn(each, usb),
    ]) {
      expect((await Promise.all([...both, ...both].map(use))).filter(Boolean)).toHaveLength(1);
    }
  });

  it("share sessions and those who wait, and end each other's consoles", async () => {
    const { gateway } = await start();
    const other = await beside(gateway);
    const alice = await person(gateway, 'alice', GRANTS);
    const inviter = await attend(other.for(alice));
    const link = await invite(alice, { needsApproval: true });
    const gil = await accept(gateway, link);
    await expect.poll(() => inviter.presence().waiting).toHaveLength(1);
    await alice.fetch(`${WEB}/guests/${inviter.presence().waiting[0].id}`, { method: 'PUT' });
    const [visitor, holder] = [
      await attend(other.for(gil)),
      await attend(claimed(other, await ticket(alice))),
    ];

    await alice.fetch(`${WEB}/invitations/${link.id}`, DELETE);
    await expect.poll(() => visitor.failure?.params.cause).toBe('visitor-ended');
    expect([inviter.failure, holder.failure]).toEqual([undefined, undefined]);
    await alice.fetch('/api/session', DELETE);
    await expect
      .poll(() => [inviter.failure?.code, holder.failure?.code])
      .toEqual(['not-allowed', 'not-allowed']);
  });

  it('count wrong passwords together', async () => {
    const { gateway } = await start();
    const other = await beside(gateway);
    const guess = (each) =>
      status(each.as({}), '/api/session', { json: { username: 'alice', password: 'no' } });
    skipAhead(0);
    for (let n = 0; n < 5; n++) await guess(gateway);
    expect(await guess(other)).toBe(429);
  });
});

describe('the policy', () => {
  it("caps a link's life, also that of one that is out", async () => {
    const { gateway } = await start();
    const earlier = await invite(gateway, { expiresInSeconds: 86_400 });
    const strict = await beside(gateway, { policy: { maxLinkHours: 2 } });
    expect(await status(strict, `${WEB}/invitations`, { json: { expiresInSeconds: 7201 } })).toBe(400);
    expect(
      await status(strict, `${WEB}/tickets`, { json: { permission: 'view', sessionSeconds: 7201 } }),
    ).toBe(400);
    const holder = claimed(strict, await ticket(strict));
    const viewer = await attend(holder);
    expect((await knock(strict, earlier)).status).toBe(201);
    skipAhead(7_200_000);
    expect((await knock(strict, earlier)).status).toBe(404);
    await expect.poll(() => viewer.failure?.code).toBe('not-allowed');
  });

  it('that denies inviting stops the links that are out', async () => {
    const { gateway } = await start();
    const link = await invite(gateway);
    const visitor = await accept(gateway, link);
    const strict = await beside(gateway, { policy: { deny: ['invite'] } });
    expect([(await knock(strict, link)).status, await status(strict.for(visitor), WEB)]).toEqual([404, 403]);
  });
});

it('has USB links that are for one machine, expire, and give way to too many newer ones', async () => {
  const { gateway } = await start();
  const secrets = [];
  for (let n = 0; n <= MAX_UNUSED_LINKS; n++) {
    skipAhead(1);
    secrets.push(await usbLink(gateway));
  }
  expect([await plugsIn(gateway, secrets[0]), await plugsIn(gateway, secrets[1])]).toEqual([false, true]);
  expect(await plugsIn(gateway, secrets[2], '/api/machines/db')).toBe(false);
  skipAhead(LINK_LIFETIME_MS);
  expect(await plugsIn(gateway, secrets[3])).toBe(false);
});
