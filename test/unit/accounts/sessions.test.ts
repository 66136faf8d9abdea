import { describe, expect, it } from 'vitest';
import { OWNER_SESSION_MS } from '../../../gateway/services/accounts/sessions.ts';
import { cookieOf, PASSWORD, person, signIn } from '../../support/people.ts';
import { released, upgradedGateway } from '../../support/released-data.ts';
import { fillDisk } from '../../support/store-faults.ts';
import { beside, skipAhead, start, status } from './rig.ts';

const CHOSEN = 'a-token-that-the-operator-chose';
const asOwner = (gateway) => signIn(gateway, { token: gateway.token });

/** Who the browser is, or else why it is nobody. */
async function standing(browser) {
  const { caller, ended } = await (await browser.fetch('/api/session')).json();
  return caller?.kind ?? ended?.params.cause;
}

describe("the owner's browser", () => {
  it.each([
    ['a random token', undefined, 'another random one', undefined, 'owner'],
    ['a chosen token', CHOSEN, 'the same', CHOSEN, 'owner'],
    ['a chosen token', CHOSEN, 'another', `${CHOSEN}-2`, 'token'],
    ['a chosen token', CHOSEN, 'a random one', undefined, 'token'],
    ['a random token', undefined, 'a chosen one', CHOSEN, 'token'],
  ])('that signed in with %s (%s) meets %s (%s): %s', async (_, before, __, after, expected) => {
    const { gateway } = await start({ token: before });
    const [kept, ended] = [await asOwner(gateway), await asOwner(gateway)];
    expect(cookieOf(await kept.fetch(`/?token=${gateway.token}`))).toBe(kept.headers.cookie);
    await ended.fetch('/api/session', { method: 'DELETE' });

    const next = await beside(gateway, { token: after });
    expect([await standing(next.for(kept)), await standing(next.for(ended))]).toEqual([expected, 'ended']);
    expect(await status(next.for(kept), '/api/users')).toBe(expected === 'owner' ? 200 : 401);
  });

  it('stays signed in while it is used, and is forgotten when it is not', async () => {
    const { gateway } = await start();
    const [used, idle] = [await asOwner(gateway), await asOwner(gateway)];
    const stored = () =>
      gateway.parts.store.selectFrom('sessions').select('expiresAt').orderBy('expiresAt').execute();
    skipAhead(OWNER_SESSION_MS / 2);
    await standing(used);
    await expect.poll(async () => (await stored()).at(-1).expiresAt).toBe(Date.now() + OWNER_SESSION_MS);
    skipAhead(OWNER_SESSION_MS / 2);
    expect([await standing(used), await standing(idle)]).toEqual(['owner', 'expired']);
    skipAhead(2 * 86_400_000);
    await gateway.parts.sweep();
    expect(await stored()).toHaveLength(1);
  });

  it('is nobody to a gateway on another data folder, whose cookie it can hold too', async () => {
    const [one, other] = [(await start()).gateway, (await start()).gateway];
    const cookie = [await asOwner(one), await asOwner(other)].map(({ headers }) => headers.cookie);
    expect(await standing(other.as({ cookie: cookie[0] }))).toBeUndefined();
    for (const each of [one, other])
      expect(await standing(each.as({ cookie: cookie.join('; ') }))).toBe('owner');
  });

  it('gets in while nothing can be stored', async () => {
    const { gateway } = await start();
    fillDisk();
    const browser = await asOwner(gateway);
    expect(await standing(browser)).toBe('owner');
    await browser.fetch('/api/session', { method: 'DELETE' });
    expect(await standing(browser)).toBe('ended');
  });

  it('keeps a cookie of version 0.1 that it brings in time, and such sign-outs are then pruned', async () => {
    const gateway = await upgradedGateway();
    const [kept, ended] = [released.owner.cookie, released.owner.signedOutCookie].map(gateway.withCookie);
    expect([await standing(kept), await standing(ended)]).toEqual(['owner', 'ended']);
    await kept.fetch('/api/session', { method: 'DELETE' });
    await gateway.parts.sweep();
    expect([await standing(kept), await standing(ended)]).toEqual(['ended', 'ended']);
    expect(await standing(gateway.withCookie(`${released.owner.signedOutCookie}.more`))).toBe('ended');

    skipAhead(31 * 86_400_000);
    await gateway.parts.sweep();
    expect(await gateway.parts.store.selectFrom('ownerSignOuts').selectAll().execute()).toEqual([]);
    skipAhead(-31 * 86_400_000);
    expect([await standing(kept), await standing(ended)]).toEqual(['ended', 'ended']);
  });
});

it("tells an account's browser why it is signed out", async () => {
  const { gateway } = await start();
  const [alice, bob] = [await person(gateway, 'alice'), await person(gateway, 'bob')];
  await bob.change({ password: `${PASSWORD}!` });
  skipAhead(12 * 3_600_000);
  expect([await standing(alice), await standing(bob)]).toEqual(['expired', 'ended']);
});
