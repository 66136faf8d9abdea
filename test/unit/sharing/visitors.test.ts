import { describe, expect, it } from 'vitest';
import * as sharing from '../../../protocol/sharing/messages.ts';
import { person } from '../../support/people.ts';
import { skipAhead, start, status, withToken } from '../accounts/rig.ts';
import { accept, attend, invite, knock } from './rig.ts';

const CONTROL = { access: 'control' };
const GIL = 'Gil (visitor)';
const SLOWLY = { timeout: 20_000 };

async function allLeave(gateway, ...viewers) {
  for (const viewer of viewers) viewer.close();
  await expect.poll(() => gateway.parts.consoles.viewerCount).toBe(0);
  // Changes take turns, so this one follows any that the room has begun.
  await gateway.parts.sweep();
}

describe('a visitor gets control', () => {
  it('alone, by a link that was made to work without its inviter', async () => {
    const { gateway } = await start();
    expect((await attend(await accept(gateway, await invite(gateway, CONTROL)))).holder()).toBe(GIL);
  });

  it('not by outstaying the person in control, nor by coming back under any name', async () => {
    const { gateway } = await start();
    const link = await invite(gateway, CONTROL);
    const pass = await accept(gateway, link);
    const [agent, gil] = [await attend(gateway), await attend(pass)];
    await gil.does(sharing.requestControlMessage, { wanted: true });
    await agent.does(sharing.declineRequestMessage, { person: gil.id });
    agent.close();
    await expect.poll(() => gil.presence().people).toHaveLength(1);
    await gil.does(sharing.requestControlMessage, { wanted: true });
    await expect
      .poll(() => gil.does(sharing.takeControlMessage).then(() => gil.refusals().at(-1)), {
        ...SLOWLY,
        interval: 600,
      })
      .toContain('only when someone hands it over');
    expect(gil.holder()).toBeUndefined();

    await allLeave(gateway, gil);
    for (const again of [pass, await accept(gateway, link, 'Hal')]) {
      const viewer = await attend(again);
      expect([viewer.holder(), viewer.presence().mayTake]).toEqual([undefined, false]);
      await allLeave(gateway, viewer);
    }
  });

  it('by a hand-over, which outlasts a reload', async () => {
    const { gateway } = await start();
    const pass = await accept(gateway, await invite(gateway, CONTROL));
    const [agent, gil] = [await attend(gateway), await attend(pass)];
    await agent.does(sharing.handOverMessage, { person: gil.id });
    await allLeave(gateway, agent, gil);
    expect((await attend(pass)).holder()).toBe(GIL);
  });
});

it('opens a link for "only while I am here" only then, whoever else is there', async () => {
  const { gateway } = await start();
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  const pass = await accept(gateway, await invite(alice, { ...CONTROL, onlyWhileHere: true }));
  const away = async () => (await (await pass.fetch('/api/visit')).json()).inviterAway;
  expect([(await attend(pass)).failure.params.cause, await away()]).toEqual(['inviter-away', true]);

  const inviter = await attend(alice);
  const [gil, owner] = [await attend(pass), await attend(gateway)];
  expect([gil.holder(), await away()]).toEqual(['alice', undefined]);
  await inviter.does(sharing.handOverMessage, { person: gil.id });
  inviter.close();
  await expect.poll(() => gil.failure?.params.cause, SLOWLY).toBe('inviter-away');
  expect([(await attend(pass)).failure.params.cause, owner.failure]).toEqual(['inviter-away', undefined]);
});

it('lets a removed person back in by no token, link or ticket of their own', async () => {
  const { gateway } = await start();
  const bob = await person(gateway, 'bob', { web: ['operator'] });
  const [earlier, script] = [await invite(bob), await withToken(gateway, bob)];
  const [owner, removed] = [await attend(gateway), await attend(bob)];
  const theirs = await attend(await accept(gateway, earlier));
  await owner.does(sharing.removePersonMessage, { person: removed.id });
  await expect.poll(() => [removed.failure?.code, theirs.failure?.code]).toEqual(['removed', 'removed']);
  await expect.poll(() => status(gateway.as({}), '/api/visit/preview', { json: earlier })).toBe(404);

  const { ticket } = await (
    await bob.fetch('/api/machines/web/tickets', { json: { permission: 'view' } })
  ).json();
  const holder = gateway.as({ authorization: `Bearer ${ticket}.${'a'.repeat(16)}` });
  for (const way of [script, holder, await accept(gateway, await invite(bob))]) {
    expect((await attend(way)).failure.code).toBe('removed');
  }
  expect((await attend(await accept(gateway, await invite(gateway)))).opened).toBeDefined();
});

it('forgets a visitor who has stopped waiting, and lists invitations a page at a time', async () => {
  const { gateway } = await start();
  const links = [];
  for (let n = 0; n < 3; n++) {
    skipAhead(1);
    links.push(await invite(gateway, { needsApproval: true }));
  }
  const patient = await accept(gateway, links[1], 'Gil');
  await knock(gateway, links[1], 'Hal');
  skipAhead(100_000);
  await patient.fetch('/api/visit');
  skipAhead(100_000);
  await gateway.parts.sweep();
  expect(await (await gateway.fetch('/api/machines/web/invitations?offset=1&limit=1')).json()).toMatchObject([
    { id: links[1].id, guests: [{ name: 'Gil' }] },
  ]);
});
