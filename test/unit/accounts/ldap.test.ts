import { TOTP } from 'otpauth';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { checkLdap } from '../../../gateway/cli/doctor/ldap-checks.ts';
import { loadConfig } from '../../../gateway/config/load.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { startFaultyLink } from '../../support/faulty-link.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, PASSWORD, person, signIn } from '../../support/people.ts';
import { freePort } from '../../support/ports.ts';
import { lacks } from '../../support/programs.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { BASE, groupDn, groupEntry, personDn, personEntry, startSlapd } from '../../support/slapd.ts';
import { attend } from '../sharing/rig.ts';
import { skipAhead, start, status, withToken } from './rig.ts';

const WEB = '/api/machines/web';
const GROUPS = { Helpdesk: { web: 'operator' }, [groupDn('admins').toUpperCase()]: 'administrator' };
const WRONG = 'sign-in-refused/password';

let slapd;
const scratch = scratchFolder();
afterAll(scratch.close);

const ldapWith = (changes) => ({ ...slapd.settings, groups: GROUPS, ...changes });
const gatewayWith = async (changes) => (await start({ accounts: { ldap: ldapWith(changes) } })).gateway;
const enter = (gateway, username) => signIn(gateway, { username, password: PASSWORD });
const get = async (caller, path) => (await caller.fetch(path)).json();

async function attempt(gateway, username, password = PASSWORD) {
  const response = await gateway.as({}).fetch('/api/session', { json: { username, password } });
  return response.ok ? 'signed in' : idOf(await response.json());
}

const settingsOf = (ldap) => loadConfig(scratch.config({ accounts: { ldap } })[1], []).accounts.ldap;

async function doctor(changes) {
  const settings = settingsOf(ldapWith(changes));
  const lines = [];
  for await (const { level, message } of checkLdap(settings.url[0], settings))
    lines.push(`${level}: ${message}`);
  return lines;
}

async function joinHelpdesk(uid, more) {
  await slapd.add(personEntry(uid, more));
  await slapd.change(groupDn('helpdesk'), 'add', 'member', personDn(uid));
}

describe('the configuration', () => {
  const LEAST = { url: 'ldap://dc1.example.org', base: BASE };

  it('encrypts by default, and takes the domains from the base', () => {
    expect(settingsOf({ ...LEAST, url: ['ldap://dc1.example.org', 'ldaps://[::1]/'] })).toMatchObject({
      url: [
        { host: 'dc1.example.org', port: 389, security: 'StartTLS' },
        { host: '::1', port: 636, security: 'LDAPS' },
      ],
      domains: ['corp.example.org', 'corp'],
    });
  });

  it.each([
    [{ startTls: false }, 'unencrypted'],
    [{ bindDn: 'cn=reader' }, 'both bindDn and bindPassword'],
    [{ url: `ldap://dc1.example.org/${BASE}` }, 'accounts.ldap.url'],
    [{ filter: '(&(a=b)' }, 'close each one'],
    [{ base: 'example.org' }, 'Give a DN'],
  ])('refuses %j', (change, advice) => expect(() => settingsOf({ ...LEAST, ...change })).toThrow(advice));
});

describe.skipIf(lacks('slapd', 'openssl'))('with OpenLDAP', () => {
  beforeAll(async () => {
    const crowd = Array.from({ length: 600 }, (_, index) => groupEntry(`list${index}`, [personDn('busy')]));
    const odd = { ...personEntry('odd'), uid: ['odd', 'a*(b)\\c'] };
    slapd = await startSlapd([
      personEntry('alice', { displayName: 'Alice Müller' }),
      ...['nested', 'busy', 'outsider', 'posix'].map((uid) => personEntry(uid)),
      odd,
      groupEntry('helpdesk', [personDn('alice'), odd.dn, groupDn('tier2')]),
      groupEntry('tier2', [groupDn('night')]),
      groupEntry('night', [personDn('nested'), groupDn('helpdesk')]),
      ...crowd,
      groupEntry('admins', [groupDn('list599')]),
      { dn: groupDn('unix'), objectClass: 'posixGroup', cn: 'unix', gidNumber: '100', memberUid: 'posix' },
      groupEntry('twin', [personDn('outsider')]),
      groupEntry('twin', [], { dn: `cn=twin,${BASE}` }),
    ]);
  }, 60_000);
  afterAll(() => slapd.close());

  it('signs one person in by each spelling of their name, with the roles of their groups', async () => {
    const gateway = await gatewayWith();
    expect((await get(gateway.as({}), '/api/session')).methods).toEqual({
      password: true,
      ldap: 'directory',
    });
    for (const name of [' ALICE ', 'CORP\\alice', 'alice@Corp.Example.org', 'ldap:alice']) {
      expect(await attempt(gateway, name), name).toBe('signed in');
    }
    for (const name of ['OTHER\\alice', 'alice@example.com'])
      expect(await attempt(gateway, name), name).toBe(WRONG);
    expect(await get(gateway, '/api/users')).toMatchObject([
      { username: 'ldap:alice', name: 'Alice Müller', signIn: 'ldap' },
    ]);
    const machines = await get(await enter(gateway, 'alice'), '/api/machines');
    expect(machines.map(({ id }) => id)).toEqual(['web']);
    expect((await auditLog(gateway, { action: 'sign-in', account: 'ldap:alice' }))[0].details).toEqual({
      method: 'LDAP',
    });
    expect(JSON.stringify(await auditLog(gateway)) + gateway.log()).not.toContain(PASSWORD);
  });

  it('follows nested groups through a circle and across pages, over LDAPS', async () => {
    const gateway = await gatewayWith({
      url: slapd.secureUrl,
      groups: { ...GROUPS, unix: 'viewer', twin: 'viewer' },
    });
    expect(await status(await enter(gateway, 'nested'), WEB)).toBe(200);
    expect(await status(await enter(gateway, 'busy'), '/api/users')).toBe(200);
    expect(await attempt(gateway, 'posix')).toBe('signed in');
    // Their one group shares its name with another.
    expect(await attempt(gateway, 'outsider')).toBe('sign-in-refused/no-role');
    expect(await get(gateway, '/api/users?search=outsider')).toEqual([]);
  });

  it('takes no empty password, and takes a name as text', async () => {
    const gateway = await gatewayWith();
    expect(await attempt(gateway, 'alice', '')).toBe(WRONG);
    for (const name of ['', '*', 'ali*', 'alice)(uid=*', '\\61lice', 'CORP\\al*', 'alice\0x']) {
      expect(await attempt(gateway, name), name).toBe(WRONG);
    }
    expect(await attempt(gateway, 'a*(b)\\c')).toBe('signed in');
  });

  it('does not take its refusal of one person for a fault', async () => {
    const gateway = await gatewayWith();
    for (const errCode of ['19', '48', '53']) {
      const objectClass = ['inetOrgPerson', 'errAuxObject'];
      await joinHelpdesk(`locked${errCode}`, { objectClass, errCode, errOp: 'bind' });
      expect(await attempt(gateway, `locked${errCode}`)).toBe(WRONG);
    }
  });

  it('counts wrong passwords for the person, however the name is spelled', async () => {
    const gateway = await gatewayWith();
    skipAhead(0);
    const names = ['alice', 'CORP\\alice', 'alice@corp', 'corp.example.org\\alice', 'alice@corp.example.org'];
    for (const name of names) expect(await attempt(gateway, name, 'a wrong guess')).toBe(WRONG);
    expect(await attempt(gateway, 'Alice')).toBe('too-many-attempts/seconds');
  });

  it('keeps a local account and a namesake in the directory apart', async () => {
    const gateway = await gatewayWith();
    await gateway.fetch('/api/users', { json: { username: 'alice', password: 'only for the gateway' } });
    expect(await attempt(gateway, 'alice')).toBe(WRONG);
    expect((await get(await enter(gateway, 'CORP\\alice'), '/api/account')).username).toBe('ldap:alice');
  });

  it("turns one-time codes on with the directory's password", async () => {
    const gateway = await gatewayWith();
    const alice = await enter(gateway, 'alice');
    const { secret } = await (await alice.fetch('/api/account/totp', { method: 'POST' })).json();
    const turnOn = (password) =>
      status(alice, '/api/account/totp', {
        method: 'PUT',
        json: { secret, code: new TOTP({ secret }).generate(), password },
      });
    expect([await turnOn(''), await turnOn(PASSWORD)]).toEqual([403, 204]);
    expect(await attempt(gateway, 'alice')).toBe('code-needed');
  });

  it('ends the consoles, sessions and tokens of those who leave it or their group, for good', async () => {
    const gateway = await gatewayWith({ recheckSeconds: 1 });
    const people = {};
    for (const uid of ['leaver', 'mover', 'renamed']) {
      await joinHelpdesk(uid);
      const browser = await enter(gateway, uid);
      people[uid] = [browser, await withToken(gateway, browser)];
    }
    const viewer = await attend(people.leaver[0]);
    await slapd.change(groupDn('helpdesk'), 'add', 'member', personDn('married'));
    await slapd.rename(personDn('renamed'), personDn('married'));
    await slapd.remove(personDn('leaver'));
    await slapd.change(groupDn('helpdesk'), 'delete', 'member', personDn('mover'));

    const statuses = () =>
      Promise.all(
        Object.values(people)
          .flat()
          .map((each) => status(each, '/api/machines')),
      );
    await expect.poll(statuses).toEqual([401, 401, 401, 401, 200, 200]);
    await expect.poll(() => viewer.socket.readyState).toBe(WebSocket.CLOSED);
    await expect
      .poll(async () => (await get(people.renamed[0], '/api/account')).username)
      .toBe('ldap:married');
    const logged = await auditLog(gateway, { action: 'account.changed', person: 'The directory' });
    expect(logged.map(({ details }) => details)).toContainEqual({
      account: 'ldap:leaver',
      change: 'removed or disabled in the directory',
    });

    // A return brings no token back, and a successor does not get the leaver's account.
    await slapd.change(groupDn('helpdesk'), 'add', 'member', personDn('mover'));
    await slapd.add(personEntry('leaver'));
    await enter(gateway, 'mover');
    expect((await get(await enter(gateway, 'leaver'), '/api/account')).username).toMatch(/^ldap:leaver~/);
    expect(await statuses()).toEqual([401, 401, 401, 401, 200, 200]);
  });

  it("lets a team's members follow a group", async () => {
    const gateway = await gatewayWith({ groups: {}, recheckSeconds: 1 });
    const add = async (ldapGroup) =>
      (
        await gateway.fetch('/api/teams', { json: { name: 'Night', ldapGroup, grants: { db: ['viewer'] } } })
      ).json();
    expect([idOf(await add('twin')), idOf(await add('nig*')), idOf(await add(personDn('alice')))]).toEqual(
      ['ambiguous', 'unknown', 'unknown'].map((cause) => `bad-directory-group/${cause}`),
    );
    const team = await add('NIGHT');
    expect(team.ldapGroup).toBe(groupDn('night'));

    await joinHelpdesk('owl');
    const owl = await enter(gateway, 'owl');
    const { id, teams } = await get(owl, '/api/account');
    expect([teams, await status(owl, '/api/machines/db')]).toEqual([[{ id: team.id, name: 'Night' }], 200]);
    expect(await status(gateway, `/api/teams/${team.id}/members/${id}`, { method: 'DELETE' })).toBe(409);
    await slapd.change(groupDn('helpdesk'), 'delete', 'member', personDn('owl'));
    await expect.poll(() => status(owl, '/api/machines/db')).toBe(401);
    expect((await get(gateway, `/api/teams/${team.id}`)).members).toBe(0);
  });

  it('names a directory that hangs or is down, while local accounts and sessions go on', async () => {
    const link = await startFaultyLink(slapd.port);
    const gateway = await gatewayWith({ url: `ldap://127.0.0.1:${link.port}` });
    const alice = await enter(gateway, 'alice');
    const before = link.connections;
    link.hold();
    const waiting = attempt(gateway, 'alice');
    await expect.poll(() => link.connections).toBeGreaterThan(before);
    await person(gateway, 'local');
    await link.close();

    // More than the throttle would let pass, if these were guesses.
    const outcomes = [await waiting];
    while (outcomes.length < 7) outcomes.push(await attempt(gateway, 'alice'));
    expect(new Set(outcomes)).toEqual(new Set(['directory-unavailable/connect']));
    expect(await status(alice, WEB)).toBe(200);
    expect(gateway.log()).toContain('ECONNREFUSED');
  });

  it('goes on to the next server', async () => {
    const gateway = await gatewayWith({ url: [`ldap://127.0.0.1:${await freePort()}`, slapd.secureUrl] });
    expect(await attempt(gateway, 'alice')).toBe('signed in');
  });

  it('takes nobody for gone when the gateway may no longer read', async () => {
    const gateway = await gatewayWith();
    const alice = await enter(gateway, 'alice');
    const ldap = ldapWith({ bindDn: undefined, bindPassword: undefined, groups: {} });
    const blind = await runGateway({
      dataDir: gateway.dataDir,
      demo: false,
      virtualbox: { local: false },
      accounts: { ldap },
    });
    onTestFinished(blind.close);
    await expect.poll(blind.log).toContain('no entry matches');
    expect(await status(alice, WEB)).toBe(200);
    expect(await attempt(blind, 'alice')).toBe('directory-unavailable/search');
  });

  it('passes each step of doctor', async () => {
    expect(await doctor()).toEqual([
      `ok: 127.0.0.1 answers on port ${slapd.port}.`,
      'ok: StartTLS works, and the certificate is valid for 127.0.0.1.',
      `ok: The gateway can bind as cn=reader,${BASE}.`,
      `ok: People are found under ${BASE}, by the rules for LDAP.`,
      `ok: ${personDn('alice')}, for one, is found as alice or alice@corp.example.org or CORP\\alice.`,
      'ok: Groups can be searched. That person is in 3.',
      `ok: The group Helpdesk is found: ${groupDn('helpdesk')}.`,
      expect.stringContaining(`is found: ${groupDn('admins')}.`),
    ]);
  });

  it.each([
    ['an unknown authority', () => ({ ca: undefined }), 'encrypt', 1, /StartTLS fails: .*certificate/],
    [
      'the same over LDAPS',
      () => ({ ca: undefined, url: slapd.secureUrl }),
      'encrypt',
      1,
      /LDAPS fails: .*certificate/,
    ],
    [
      'LDAPS to the plain port',
      () => ({ url: `ldaps://127.0.0.1:${slapd.port}` }),
      'encrypt',
      1,
      /LDAPS fails/,
    ],
    [
      'a wrong password',
      () => ({ bindPassword: 'not this one' }),
      'bind',
      2,
      /cannot bind .*invalid credentials/,
    ],
    ['a wrong base', () => ({ base: `ou=gone,${BASE}` }), 'search', 3, /under ou=gone.*no such object/],
    ['a broken filter', () => ({ filter: '(department)' }), 'search', 3, /not a filter/],
  ])('names the step that fails with %s', async (_, changes, cause, passed, line) => {
    expect(await attempt(await gatewayWith(changes()), 'alice')).toBe(`directory-unavailable/${cause}`);
    expect((await doctor(changes())).slice(passed)).toEqual([expect.stringMatching(line)]);
  });

  it("refuses a trusted certificate that is another server's", async () => {
    for (const url of slapd.misnamedUrls)
      expect((await doctor({ url }))[1]).toMatch(/fails: .*does not match/);
  });

  it('gives up on a server that stays silent', async () => {
    const link = await startFaultyLink(slapd.port);
    onTestFinished(link.close);
    link.hold();
    const lines = await doctor({ url: `ldap://127.0.0.1:${link.port}`, timeoutSeconds: 1 });
    expect(lines).toEqual([expect.stringMatching(/^error: .*no answer within 1 s/)]);
  });
});

describe.skipIf(lacks('slapd', 'openssl'))("with Active Directory's attributes", () => {
  const objectClass = ['inetOrgPerson', 'user', 'extensibleObject'];
  const sid = (number) => Buffer.from([1, 2, 0, 0, 0, 0, 0, 5, 21, 0, 0, 0, number & 255, number >> 8, 0, 0]);
  const user = (name, byte, more) =>
    personEntry(`x${name}`, {
      objectClass,
      sAMAccountName: name,
      // It is no text, and has the bytes that a filter would have to escape.
      objectGUID: Buffer.from([0xff, 0x2a, 0x28, 0, 0x5c, ...Array(11).fill(byte)]),
      userAccountControl: '512',
      accountExpires: '9223372036854775807',
      ...more,
    });

  beforeAll(async () => {
    const users = [
      user('bob', 1, { userPrincipalName: 'robert@mail.example.com' }),
      user('off', 2, { userAccountControl: '514' }),
      user('past', 3, { accountExpires: '132000000000000000' }),
      user('pc$', 4, { objectClass: [...objectClass, 'computer'] }),
    ];
    const members = users.map(({ dn }) => dn);
    const group = groupEntry('helpdesk', members, { objectClass: ['groupOfNames', 'group'] });
    const plain = user('plain', 5, { objectSid: sid(1105), primaryGroupID: '513' });
    const everyone = groupEntry('Domain Users', [], {
      objectClass: ['groupOfNames', 'group', 'extensibleObject'],
      objectSid: sid(513),
    });
    group.member.push(everyone.dn);
    slapd = await startSlapd([...users, plain, group, everyone], { activeDirectory: true });
  }, 60_000);
  afterAll(() => slapd.close());

  it('knows people by its names and primary groups, and shuts out those whom it disables', async () => {
    const gateway = await gatewayWith({ domains: 'WINCORP', recheckSeconds: 1 });
    const outcomes = [];
    for (const name of [
      'wincorp\\BOB',
      'robert@mail.example.com',
      'ldap:bob',
      'plain',
      'xbob',
      'pc$',
      'off',
      'past',
    ]) {
      outcomes.push(await attempt(gateway, name));
    }
    const [yes, ended] = ['signed in', 'sign-in-refused/not-in-directory'];
    expect(outcomes).toEqual([yes, yes, yes, yes, WRONG, WRONG, ended, ended]);

    const bob = await enter(gateway, 'bob');
    await slapd.change(personDn('xbob'), 'replace', 'userAccountControl', '514');
    await expect.poll(() => status(bob, WEB)).toBe(401);
    await slapd.change(personDn('xbob'), 'replace', 'userAccountControl', '512');
    expect(await status(await enter(gateway, 'bob'), WEB)).toBe(200);
  });
});
