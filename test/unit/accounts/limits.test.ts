import { describe, expect, it } from 'vitest';
import { networkOf } from '../../../gateway/core/access/network.ts';
import { SignInThrottle } from '../../../gateway/services/accounts/sign-in-throttle.ts';
import { PASSWORD, person } from '../../support/people.ts';
import { skipAhead, start, status, stopwatch, withToken } from './rig.ts';

const attempt = (gateway, password) =>
  gateway.as({}).fetch('/api/session', { json: { username: 'alice', password } });
const times = (count, work) => Promise.all(Array.from({ length: count }, work));
const statuses = (responses) => responses.map((each) => each.status).sort();

describe('the throttle on passwords', () => {
  it('counts parallel guesses, says how long to wait, and then lets the right password in', async () => {
    const { gateway } = await start();
    await person(gateway, 'alice');
    skipAhead(0);
    expect(statuses(await times(7, () => attempt(gateway, 'no')))).toEqual([
      401, 401, 401, 401, 401, 429, 429,
    ]);
    const early = await attempt(gateway, PASSWORD);
    expect([early.status, early.headers.get('retry-after')]).toEqual([429, '1']);
    skipAhead(1000);
    expect((await attempt(gateway, PASSWORD)).status).toBe(204);
  });

  it('lets many right passwords in at once', async () => {
    const { gateway } = await start();
    await person(gateway, 'alice');
    expect(statuses(await times(12, () => attempt(gateway, PASSWORD)))).toEqual(Array(12).fill(204));
  });

  it('locks nobody out when the clock is set back, and goes on counting', async () => {
    const { gateway } = await start();
    skipAhead(0);
    await times(5, () => attempt(gateway, 'no'));
    skipAhead(-86_400_000);
    expect(statuses(await times(2, () => attempt(gateway, 'no')))).toEqual([401, 429]);
  });

  it('gives one address some hundred guesses a day, which lock nobody out elsewhere', async () => {
    const throttle = new SignInThrottle((await start()).gateway.parts.store);
    let guesses = 0;
    for (let minute = 0; minute < 24 * 60; minute += 5) {
      skipAhead(5 * 60_000);
      await throttle.begin('alice', `2001:db8::${minute}`).then(
        () => guesses++,
        () => {},
      );
      await (await throttle.begin('alice', '192.0.2.1'))(true);
    }
    expect(guesses).toBeLessThan(120);
    expect(networkOf('2001:db8:0:0:1::')).toBe(networkOf('2001:DB8::7'));
    expect(networkOf('2001:db8:0:1::')).not.toBe(networkOf('2001:db8::1'));
  });

  it.each([
    ['one name from many addresses', (n) => ['alice', `192.0.2.${n}`]],
    ['many names from one address', (n) => [`user${n}`, '192.0.2.1']],
  ])('slows %s, and forgets it in time', async (_, who) => {
    const { store, sweep } = (await start()).gateway.parts;
    const throttle = new SignInThrottle(store);
    skipAhead(0);
    for (let n = 0; n < 30; n++) await throttle.begin(...who(n));
    await sweep();
    await expect(throttle.begin(...who(30))).rejects.toThrow('too many');
    skipAhead(31 * 15 * 60_000);
    await sweep();
    expect(await store.selectFrom('throttles').selectAll().execute()).toEqual([]);
  });
});

it('limits the requests of an account with its tokens, and of a stranger, but not those of others', async () => {
  const { gateway } = await start({ listen: { port: 0, requestsPerSecond: 2 } });
  const [alice, bob] = [await person(gateway, 'alice'), await person(gateway, 'bob')];
  const [script, stranger] = [await withToken(gateway, alice), gateway.as({})];
  const advance = stopwatch();
  for (const caller of [alice, stranger, gateway]) await times(20, () => caller.fetch('/api/machines'));

  const refused = await script.fetch('/api/machines');
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);
  expect([await status(stranger, '/api/session'), await status(stranger, '/healthz')]).toEqual([429, 200]);
  for (const path of ['/api/machines', '/api/session']) {
    expect([await status(bob, path), await status(gateway, path)]).toEqual([200, 200]);
  }
  advance(1000);
  expect(await status(script, '/api/machines')).toBe(200);
});
