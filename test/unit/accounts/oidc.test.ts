import { describe, expect, it, onTestFinished } from 'vitest';
import { configSchema } from '../../../gateway/config/schema.ts';
import { valuesIn } from '../../../gateway/config/values.ts';
import { auditLog, cookieOf, person } from '../../support/people.ts';
import { startProvider } from '../../support/provider.ts';
import { openViewer } from '../../support/viewer.ts';
import { skipAhead, start, status, withToken } from './rig.ts';

const groups = { admins: 'administrator', helpdesk: { '/Lab': ['operator', 'power'] } };

async function startBoth(people, oidc = {}) {
  const provider = await startProvider(people);
  onTestFinished(provider.close);
  const { gateway } = await start({ accounts: { oidc: { ...provider.client, groups, ...oidc } } });
  return { gateway, provider };
}

const begin = (gateway, page = `${gateway.origin}/#/machines/web`) =>
  gateway.as({}).fetch('/api/session/oidc', { json: { page } });

/** Goes to the provider as a browser would, and stops short of the way back. */
async function visitProvider(gateway, subject, page) {
  const begun = await begin(gateway, page);
  let url = new URL((await begun.json()).url);
  const jar = [];
  while (url.hostname === 'localhost') {
    if (url.pathname.startsWith('/interaction/')) url.search = `as=${subject}`;
    const response = await fetch(url, { redirect: 'manual', headers: { cookie: jar.join('; ') } });
    jar.unshift(cookieOf(response));
    url = new URL(response.headers.get('location'), url);
  }
  return { url, cookie: cookieOf(begun) };
}

async function comeBack(gateway, { url, cookie }) {
  const response = await gateway.as({ cookie }).fetch(`/api/session/oidc/callback${url.search}`);
  const landing = new URL(response.headers.get('location'), url);
  return {
    ...gateway.as({ cookie: cookieOf(response) }),
    landing,
    problem: landing.searchParams.get('sign-in'),
  };
}

const signInAs = async (gateway, ...visit) => comeBack(gateway, await visitProvider(gateway, ...visit));
const accountOf = async (browser) => (await browser.fetch('/api/account')).json();

describe('OpenID Connect', () => {
  it('maps groups to roles, returns to the page, and follows a change of groups', async () => {
    const people = { 1: { name: 'Dana Ö', preferred_username: 'Dana', groups: ['helpdesk', 'constructor'] } };
    const { gateway, provider } = await startBoth(people);
    provider.register(gateway.origin);
    const dana = await signInAs(gateway, '1');
    expect(dana.landing.href).toBe(`${gateway.origin}/#/machines/web`);
    expect(await accountOf(dana)).toMatchObject({ username: 'sso:dana', name: 'Dana Ö', signIn: 'provider' });
    expect([await status(dana, '/api/machines/db'), await status(dana, '/api/users')]).toEqual([403, 403]);
    const viewer = await openViewer(dana, { machine: 'web' });
    expect(viewer.opened.permissions).toEqual(expect.arrayContaining(['control', 'power']));

    const token = await withToken(gateway, dana);
    expect((await accountOf(dana)).tokens[0].expiresAt).not.toBeNull();
    expect(await status(dana, '/api/account/tokens', { json: { name: 'long', days: 31 } })).toBe(400);

    people[1].groups = [];
    expect((await signInAs(gateway, '1')).problem).toBe('no-role');
    await expect.poll(() => viewer.failure?.code).toBe('not-allowed');
    expect(await status(token, '/api/machines/web')).toBe(403);
    expect((await auditLog(gateway, { action: 'sign-in' })).map(({ details }) => details)).toEqual([
      { method: 'OpenID Connect', reason: 'no-role' },
      { method: 'OpenID Connect' },
    ]);
  });

  it('reads a nested claim from the ID token, under a sub-path', async () => {
    const people = { 1: { name: 'Eli', realm_access: { roles: 'admins' } } };
    const { gateway, provider } = await startBoth(people, { groupsClaim: 'realm_access.roles' });
    const page = `${gateway.origin}/consoles/`;
    provider.register(page, { inIdToken: true });
    const eli = await signInAs(gateway, '1', page);
    expect([eli.landing.href, await status(eli, '/api/users')]).toEqual([page, 200]);
  });

  it('begins at the public address, whatever host the proxy names', async () => {
    const provider = await startProvider({});
    onTestFinished(provider.close);
    const listen = { port: 0, publicUrl: 'https://vm.example.org/' };
    const { gateway } = await start({ listen, accounts: { oidc: provider.client } });
    provider.register(listen.publicUrl);
    expect((await begin(gateway, listen.publicUrl)).status).toBe(200);
  });

  it('does without UserInfo, which AD FS refuses, unless the groups depend on it', async () => {
    const { gateway, provider } = await startBoth({ 1: { upn: 'fay@example.org', groups: 'admins' }, 2: {} });
    provider.register(gateway.origin, { inIdToken: true, userInfo: false });
    expect((await accountOf(await signInAs(gateway, '1'))).username).toBe('sso:fay@example.org');
    expect((await signInAs(gateway, '2')).problem).toBe('failed');
  });

  it('finds roles that only the access token has, as with Keycloak', async () => {
    const { gateway, provider } = await startBoth({ 1: {} }, { groupsClaim: 'realm_access.roles' });
    provider.register(gateway.origin, { inAccessToken: { realm_access: { roles: ['admins'] } } });
    expect(await status(await signInAs(gateway, '1'), '/api/users')).toBe(200);
  });

  it('says why it has no groups, and takes them away only if there are none', async () => {
    const people = { 1: { groups: 'staff;admins' } };
    const { gateway, provider } = await startBoth(people, { groupsSeparator: ';' });
    provider.register(gateway.origin, { inIdToken: true });
    const earlier = await signInAs(gateway, '1');
    const { id } = await accountOf(earlier);
    async function signInWith(claims) {
      people[1] = claims;
      return [(await signInAs(gateway, '1')).problem, await status(earlier, '/api/users')];
    }
    expect(await signInWith({ hasgroups: true })).toEqual(['groups-withheld', 200]);
    expect(await signInWith({ groups: [{ title: 'admins' }] })).toEqual(['groups-unreadable', 200]);
    expect(await signInWith({ realm_access: { roles: ['admins'] } })).toEqual(['groups-missing', 403]);
    expect(gateway.log()).toMatch(/"claims":\[[^\]]*"realm_access".*sent no such claim/);

    await gateway.fetch(`/api/users/${id}`, { method: 'PATCH', json: { grants: { web: ['view'] } } });
    expect(await signInWith({ hasgroups: true })).toEqual([null, 403]);
  });

  it.each([
    ['/realm', '/realm/', null],
    ['/realm/', '/realm', null],
    ['/realm', '/other', 'discovery'],
    ['/realm', '', 'issuer'],
  ])('with the issuer at %j and configured as %j, the problem is %s', async (path, configured, problem) => {
    const provider = await startProvider({ 1: { groups: ['admins'] } }, { path });
    onTestFinished(provider.close);
    const issuer = new URL(provider.client.issuer).origin + configured;
    const { gateway } = await start({ accounts: { oidc: { ...provider.client, issuer, groups } } });
    provider.register(gateway.origin);
    const { params } = await (await begin(gateway)).json();
    expect(params?.cause ?? (await signInAs(gateway, '1')).problem).toBe(problem);
  });

  it('tells people apart by subject, whatever name they claim', async () => {
    const namesake = { preferred_username: 'alice', groups: ['helpdesk'] };
    const { gateway, provider } = await startBoth({ 1: namesake, 2: namesake, 3: { groups: ['other'] } });
    provider.register(gateway.origin);
    await person(gateway, 'alice', { '*': ['administrator'] });
    const [first, second] = [await signInAs(gateway, '1'), await signInAs(gateway, '2')];
    expect((await accountOf(second)).id).not.toBe((await accountOf(first)).id);
    expect(await status(first, '/api/users')).toBe(403);
    expect((await signInAs(gateway, '3')).problem).toBe('no-role');
    expect(await (await gateway.fetch('/api/users')).json()).toHaveLength(3);

    const change = async (json) =>
      status(gateway, `/api/users/${(await accountOf(first)).id}`, { method: 'PATCH', json });
    expect(await change({ password: 'a local password' })).toBe(409);
    await change({ disabled: true });
    expect((await signInAs(gateway, '1')).problem).toBe('disabled');
    const json = { expiresAt: new Date().toISOString() };
    await gateway.fetch(`/api/users/${(await accountOf(second)).id}`, { method: 'PATCH', json });
    expect((await signInAs(gateway, '2')).problem).toBe('account-expired');
  });

  it("signs nobody in with a declined, replayed, late or other browser's answer", async () => {
    const { gateway, provider } = await startBoth({ 1: { groups: ['admins'] } });
    expect((await begin(gateway)).status).toBe(502);
    provider.register(gateway.origin);
    expect((await begin(gateway, 'https://other.example/')).status).toBe(400);

    async function expectRefused(visit, problem) {
      const browser = await comeBack(gateway, visit);
      expect([browser.problem, await status(browser, '/api/machines')]).toEqual([problem, 401]);
    }
    await expectRefused(await visitProvider(gateway, 'nobody'), 'declined');
    const [mine, theirs] = [await visitProvider(gateway, '1'), await visitProvider(gateway, '1')];
    await expectRefused({ ...theirs, cookie: '' }, 'expired');
    await expectRefused({ ...theirs, cookie: mine.cookie }, 'failed');
    expect((await comeBack(gateway, mine)).problem).toBeNull();
    await expectRefused(mine, 'failed');
    skipAhead(601_000);
    await expectRefused(theirs, 'expired');
    for (const secret of [provider.client.clientSecret, mine.url.searchParams.get('code')]) {
      expect(gateway.log()).not.toContain(secret);
    }
  });

  it('refuses a provider without TLS beyond loopback', () => {
    const oidc = { issuer: 'http://id.example.org', clientId: 'vrdp-web' };
    const { error } = configSchema(valuesIn({ folder: '.', env: {} })).safeParse({ accounts: { oidc } });
    expect(error.issues).toMatchObject([{ path: ['accounts', 'oidc', 'issuer'] }]);
  });
});
