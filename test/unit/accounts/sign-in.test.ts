import { createHmac } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Secret } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { MAX_SESSIONS } from '../../../gateway/services/accounts/sessions.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, cookieOf, PASSWORD, person, signIn } from '../../support/people.ts';
import { skipAhead, start, status, withToken } from './rig.ts';

const attempt = (gateway, proof) => gateway.as({}).fetch('/api/session', { json: proof });
const alice = { username: 'alice', password: PASSWORD };

/** RFC 6238, written out, as an authenticator would compute it. */
function codeFor(secret, stepsAhead = 0) {
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + stepsAhead));
  const mac = createHmac('sha1', Secret.fromBase32(secret).bytes).update(counter).digest();
  return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

async function turnCodesOn(browser) {
  const { secret } = await (await browser.fetch('/api/account/totp', { method: 'POST' })).json();
  await browser.fetch('/api/account/totp', {
    method: 'PUT',
    json: { secret, password: PASSWORD, code: codeFor(secret) },
  });
  return secret;
}

describe('signing in with a password', () => {
  it('ignores the case of the name and the composition of letters, and stores no secret', async () => {
    const { gateway } = await start();
    await gateway.fetch('/api/users', { json: { username: 'Zoë', password: 'crème brûlée 1' } });
    const zoe = await signIn(gateway, {
      username: ' ZOË'.normalize('NFD'),
      password: 'crème brûlée 1'.normalize('NFD'),
    });
    const token = await withToken(gateway, zoe);
    expect(await (await zoe.fetch('/api/account')).json()).toMatchObject({
      username: 'zoë',
      signIn: 'password',
    });

    const stored = readdirSync(gateway.dataDir).map((name) =>
      readFileSync(join(gateway.dataDir, name), 'utf8'),
    );
    expect(stored.join()).toContain('$argon2id$');
    for (const secret of ['brûlée', zoe.headers.cookie.split('=')[1], token.secret]) {
      expect(stored.join() + gateway.log()).not.toContain(secret);
    }
    expect(await (await gateway.fetch('/api/users')).text()).not.toContain('argon2');
  });

  it('answers an unknown name like a wrong password, and keeps it out of the log', async () => {
    const { gateway } = await start();
    await person(gateway, 'alice');
    const wrong = await attempt(gateway, { ...alice, password: 'guess' });
    const unknown = await attempt(gateway, { username: 'typed-a-secret', password: 'guess' });
    expect([unknown.status, await unknown.text(), cookieOf(unknown)]).toEqual([401, await wrong.text(), '']);
    const refusals = await auditLog(gateway, { action: 'sign-in.refused' });
    expect(refusals.map(({ account, address }) => [account, address])).toEqual([
      [null, '127.0.0.1'],
      ['alice', '127.0.0.1'],
    ]);
    expect(JSON.stringify(refusals)).not.toMatch(/typed-a-secret|guess/);
  });

  it('asks for a one-time code once they are on, and takes each only once', async () => {
    const { gateway } = await start();
    const browser = await person(gateway, 'alice');
    skipAhead(0);
    const { secret, uri } = await (await browser.fetch('/api/account/totp', { method: 'POST' })).json();
    expect(new URL(uri).searchParams.get('secret')).toBe(secret);
    const enable = (json) =>
      status(browser, '/api/account/totp', { method: 'PUT', json: { secret, ...json } });
    expect(await enable({ password: PASSWORD, code: codeFor(secret, 5) })).toBe(400);
    expect(await enable({ password: 'guess', code: codeFor(secret) })).toBe(403);
    expect(await enable({ password: PASSWORD, code: codeFor(secret) })).toBe(204);
    expect(JSON.stringify(await gateway.parts.store.selectFrom('users').selectAll().execute())).not.toContain(
      secret,
    );

    const withCode = async (code) => (await attempt(gateway, { ...alice, code })).status;
    expect(await withCode(undefined)).toBe(428);
    expect(await withCode(codeFor(secret))).toBe(401);
    expect(await withCode(codeFor(secret, 2))).toBe(401);
    const next = codeFor(secret, 1).replace(/^.../, '$& ');
    expect((await Promise.all([withCode(next), withCode(next)])).sort()).toEqual([204, 401]);

    // The right password between wrong codes earns no further guesses.
    skipAhead(3_600_000);
    for (let n = 0; n < 5; n++) expect([await withCode(''), await withCode('abc')]).toEqual([428, 401]);
    expect(await withCode(codeFor(secret))).toBe(429);

    skipAhead(60_000);
    await browser.change({ totp: false });
    expect(await withCode(undefined)).toBe(204);
  });

  it('takes a recovery code once, even with the key lost, and signs other browsers out when codes come on', async () => {
    const { gateway } = await start();
    const [browser, elsewhere] = [await person(gateway, 'alice'), await signIn(gateway, alice)];
    const make = (password) => browser.fetch('/api/account/recovery-codes', { json: { password } });
    expect((await make(PASSWORD)).status).toBe(409);
    await turnCodesOn(browser);
    expect([await status(browser, '/api/account'), await status(elsewhere, '/api/account')]).toEqual([
      200, 401,
    ]);
    expect((await make('guess')).status).toBe(403);
    const [replaced, { codes }] = [await (await make(PASSWORD)).json(), await (await make(PASSWORD)).json()];

    rmSync(join(gateway.dataDir, 'store.key'));
    const withCode = async (code) => (await attempt(gateway, { ...alice, code })).ok;
    expect(await withCode(replaced.codes[0])).toBe(false);
    expect(await withCode(` ${codes[0].toUpperCase().replaceAll('-', ' ')}`)).toBe(true);
    expect(await withCode(codes[0])).toBe(false);
    expect((await (await browser.fetch('/api/account')).json()).recoveryCodes).toBe(9);
    const log = JSON.stringify(await auditLog(gateway));
    expect([log.includes('recovery code used'), log.includes(codes[0])]).toEqual([true, false]);
    await browser.change({ totp: false });
    expect((await (await browser.fetch('/api/account')).json()).recoveryCodes).toBe(0);
  });

  it('takes a code after the clock was set back', async () => {
    const { gateway } = await start();
    skipAhead(400 * 86_400_000);
    const secret = await turnCodesOn(await person(gateway, 'alice'));
    skipAhead(-400 * 86_400_000);
    expect((await attempt(gateway, { ...alice, code: codeFor(secret) })).status).toBe(204);
  });

  it('lets no administrator change their own sign-in without their password, nor their token', async () => {
    const { gateway } = await start();
    const admin = await person(gateway, 'alice', { '*': ['administrator'] });
    const bob = await person(gateway, 'bob');
    for (const caller of [admin, await withToken(gateway, admin)]) {
      const patch = ({ id }, json) => status(caller, `/api/users/${id}`, { method: 'PATCH', json });
      for (const json of [{ password: 'a new one, and long' }, { totp: false }]) {
        expect([await patch(admin, json), await patch(bob, json)]).toEqual([403, 200]);
      }
      expect(await patch(admin, { name: 'Alice' })).toBe(200);
    }
    expect((await attempt(gateway, alice)).status).toBe(204);
  });

  it('signs the other browsers out when the password changes', async () => {
    const { gateway } = await start();
    const [here, elsewhere] = [await person(gateway, 'alice'), await signIn(gateway, alice)];
    const change = (json) => status(here, '/api/account/password', { method: 'PUT', json });
    expect(await change({ current: 'guess', password: 'another long one' })).toBe(403);
    expect(await change({ current: PASSWORD, password: 'short' })).toBe(400);
    expect(await change({ current: PASSWORD, password: 'another long one' })).toBe(204);
    expect([await status(here, '/api/account'), await status(elsewhere, '/api/account')]).toEqual([200, 401]);
    expect((await attempt(gateway, alice)).status).toBe(401);
  });

  it('keeps only the newest sessions of an account', async () => {
    const { gateway } = await start();
    const first = await person(gateway, 'alice');
    for (let n = 0; n < MAX_SESSIONS; n++) await signIn(gateway, alice);
    expect(await status(first, '/api/account')).toBe(401);
    expect(await (await gateway.fetch('/api/users')).json()).toMatchObject([{ sessions: MAX_SESSIONS }]);
  });

  it.each([
    [{ username: 'ALICE' }, 409],
    [{ username: 'Owner' }, 400],
    [{ username: 'sso:bob' }, 400],
    [{ username: 'bob', name: 'Bob\nOwner' }, 400],
    [{ username: 'bob', grants: { 'no scope': ['view'] } }, 400],
    [{ username: 'bob', grants: { '*': ['everything'] } }, 400],
    [{ username: 'bob', grant: {} }, 400],
  ])('refuses to add %j', async (json, expected) => {
    const gateway = await runGateway({ targets: { web: '127.0.0.1:9' } });
    await gateway.fetch('/api/users', { json: { username: 'alice' } });
    expect(await status(gateway, '/api/users', { json })).toBe(expected);
    expect(await (await gateway.fetch('/api/users')).json()).toHaveLength(1);
    await gateway.close();
  });
});

describe('an API token', () => {
  it("has at most its own permissions and its account's, and cannot manage the account", async () => {
    const { gateway } = await start();
    const admin = await person(gateway, 'alice', { '*': ['administrator'] });
    const [full, narrow] = [
      await withToken(gateway, admin),
      await withToken(gateway, admin, { permissions: ['power'] }),
    ];
    expect([await status(full, '/api/users'), await status(narrow, '/api/users')]).toEqual([200, 403]);
    expect(await status(narrow, '/api/machines/db')).toBe(200);
    expect(await status(full, '/api/account/tokens', { json: { name: 'next' } })).toBe(403);

    await admin.change({ grants: { web: ['viewer'] } });
    expect([await status(full, '/api/users'), await status(full, '/api/machines/db')]).toEqual([403, 403]);
    expect((await (await admin.fetch('/api/account')).json()).tokens[0].lastUsedAt).not.toBeNull();

    const bob = await person(gateway, 'bob');
    expect(await status(bob, `/api/account/tokens/${full.id}`, { method: 'DELETE' })).toBe(404);
  });
});
