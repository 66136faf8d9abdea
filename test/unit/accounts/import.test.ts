import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { dateReader } from '../../../gateway/services/accounts/import/dates.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, PASSWORD, person, signIn } from '../../support/people.ts';
import { start, status } from './rig.ts';

async function send(gateway, content, options) {
  const json = { file: Buffer.from(content).toString('base64'), timeZone: 'UTC', ...options };
  const response = await gateway.fetch('/api/users/import', { json });
  return response.ok ? response.json() : idOf(await response.json());
}

describe('a preview', () => {
  let gateway;
  beforeAll(async () => {
    gateway = await runGateway({ virtualbox: { local: false }, demo: false });
  });
  afterAll(() => gateway.close());
  const preview = (content, options) => send(gateway, content, { preview: true, ...options });

  const PLAIN = 'username,name,teams,expires\nzoe,Zoë Müller,"Desk, Night",2090-12-31\n';
  const ZOE = {
    action: 'add',
    username: 'zoe',
    name: 'Zoë Müller',
    teams: ['Desk', 'Night'],
    expiresAt: '2090-12-31T23:59:59.000Z',
  };

  it.each(
    Object.entries({
      'plain UTF-8': PLAIN,
      "Excel's UTF-8": `\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`,
      "a German Excel's": iconv.encode(
        'sep=;\r\nUsername;Name;Teams;Expires\r\nzoe;Zoë Müller;Desk, Night;31.12.2090\r\n;;;\r\n',
        'cp1252',
      ),
      "Excel's Unicode text": iconv.encode(
        'User name\tFull name\tE-mail\tGroups\tEnd date\r\nZOE\tZoë Müller\t\tDesk;Night\t12/31/90\r\n',
        'utf16',
      ),
      "an old Mac's lines": PLAIN.replaceAll('\n', '\r'),
      'a title, empty rows and a second heading': `Staff, 2090\n\n${PLAIN},,,\nusername,name,teams,expires\n`,
      'spaces, and a cell of two lines':
        'login , first_name, last_name, team, expiry\n zoe\u00a0, Zoë, Müller, "Desk\nNight" , 31-Dec-2090',
    }),
  )('reads %s', async (_, content) => {
    expect(await preview(content)).toMatchObject({ rows: [ZOE], newTeams: ['Desk', 'Night'] });
  });

  it('says what it left out, and in which code page it read', async () => {
    const file = iconv.encode('Email;Name;Password\nivan@example.org;Иван;secret', 'cp1251');
    expect(await preview(file)).toMatchObject({ codePage: 'windows-1252', ignoredColumns: ['Password'] });
    const { rows } = await preview(file, { codePage: 'windows-1251' });
    expect(rows).toMatchObject([{ username: 'ivan@example.org', name: 'Иван' }]);
  });

  it("gives each problem with the spreadsheet's row, and then nothing is imported", async () => {
    const file =
      'user,name,expires\nfine,"Two\nlines",\n\n,Nobody,\n=cmd(),,\nFINE,,\nlate,,2090-02-30\nwho,,01/02/2090\ndoe,Doe, Jo,2090-01-01';
    expect((await preview(file)).rows.map(({ row, problem }) => [row, problem && idOf(problem)])).toEqual([
      [2, undefined],
      [4, 'bad-row/username'],
      [5, 'bad-name/username'],
      [6, 'bad-row/twice'],
      [7, 'bad-row/date'],
      [8, 'bad-row/date-order'],
      [9, 'bad-row/cells'],
    ]);
    expect(await send(gateway, file)).toBe('bad-import/rows');
    expect(await (await gateway.fetch('/api/users')).json()).toEqual([]);
  });

  it.each([
    ['bad-import/headings', ''],
    ['bad-import/headings', 'zoe,Zoë\n'],
    ['bad-import/heading-twice', 'user,login\n'],
    ['bad-import/quote', 'user,name\nzoe,"Zoë\nbob,Bob\n'],
    ['bad-import/format', 'PK\x03\x04\x14\0\x06\0'],
    ['limit-reached/import', `user\n${'a\n'.repeat(10_001)}`],
  ])('refuses a whole file with %s', async (refusal, content) =>
    expect(await preview(content)).toBe(refusal),
  );
});

describe('a date', () => {
  const read = (text, { column = [text], order, zone = 'UTC' } = {}) =>
    new Date(dateReader(column, order, zone)(text)).toISOString().slice(0, 19);

  it.each([
    '2090-02-01',
    '2090/2/1',
    '20900201',
    '1.2.2090',
    '1. 2. 90',
    '1 Feb 2090',
    'Wednesday, February 1, 2090',
    '2090-02-01 00:00:00',
  ])('such as %s lasts to its end', (text) => expect(read(text)).toBe('2090-02-01T23:59:59'));

  it('takes its order from the choice, or else from its column', () => {
    expect(read('01/02/2090', { column: ['13/02/2090'] })).toMatch(/^2090-02-01/);
    expect(read('01/02/2090', { column: ['02/13/2090'] })).toMatch(/^2090-01-02/);
    expect(read('01/02/2090', { order: 'month-first' })).toMatch(/^2090-01-02/);
    expect(() => read('01/02/2090', { column: ['13/02/2090', '02/13/2090'] })).toThrow(
      'day or with the month',
    );
    expect(() => read('13/02/2090', { order: 'month-first' })).toThrow('is not a date');
  });

  it('is in the given time zone, unless it has its own', () => {
    const zone = 'Europe/Berlin';
    expect(read('2030-03-30', { zone })).toBe('2030-03-30T22:59:59');
    expect(read('2030-03-31', { zone })).toBe('2030-03-31T21:59:59');
    expect(read('7/31/2030 5:30 PM', { zone })).toBe('2030-07-31T15:30:00');
    expect(read('2030-07-31T00:00:00-05:00', { zone })).toBe('2030-07-31T05:00:00');
  });

  it.each([
    '47483',
    'soon',
    '2090-13-01',
    '2090-02',
    '0001-01-01',
    '2090-01-01 25:00',
    '2090-01-01T10:00+99:99',
  ])('is not %s', (text) => expect(() => read(text)).toThrow('is not a date'));
});

it('adds and changes accounts, leaves what the file leaves empty, and can be repeated', async () => {
  const { gateway } = await start();
  const alice = await person(gateway, 'alice');
  await alice.change({ name: 'Alice', expiresAt: '2090-01-01T00:00:00Z' });
  await gateway.fetch('/api/teams', { json: { name: 'Desk', grants: { web: ['viewer'] } } });
  const crowd = Array.from({ length: 450 }, (_, index) => `user${index},,Crowd; desk,2090-06-30`);
  const file = ['username,name,teams,expires', 'alice,,DESK,', 'gone,,,2001-01-01', ...crowd].join('\n');

  const { rows, newTeams } = await send(gateway, file, { passwordLinks: true });
  expect(newTeams).toEqual(['Crowd']);
  expect(rows.slice(0, 3).map(({ action, passwordLink }) => [action, Boolean(passwordLink)])).toEqual([
    ['change', false],
    ['add', false],
    ['add', true],
  ]);
  expect(await (await alice.fetch('/api/account')).json()).toMatchObject({
    name: 'Alice',
    expiresAt: '2090-01-01T00:00:00.000Z',
    teamGrants: { web: ['view'] },
  });
  await gateway
    .as({})
    .fetch('/api/password-link', { json: { secret: rows.at(-1).passwordLink, password: PASSWORD } });
  expect(
    await status(await signIn(gateway, { username: 'user449', password: PASSWORD }), '/api/machines/web'),
  ).toBe(200);
  expect((await auditLog(gateway, { action: 'accounts.imported' }))[0].details).toEqual({
    added: 451,
    changed: 1,
  });

  expect(new Set((await send(gateway, file)).rows.map(({ action }) => action))).toEqual(new Set(['keep']));
  const again = await send(gateway, 'username,name,expires\nalice,Alicia,Never\nuser0,,', {
    passwordLinks: true,
  });
  expect(await (await alice.fetch('/api/account')).json()).toMatchObject({ name: 'Alicia', expiresAt: null });
  const opens = ({ passwordLink: secret }) =>
    status(gateway, '/api/password-link/preview', { json: { secret } });
  expect([await opens(rows[2]), await opens(again.rows[1])]).toEqual([410, 200]);

  await send(gateway, 'username,expires\nalice,2001-01-01');
  await send(gateway, 'username,expires\nalice,never');
  expect(await status(alice, '/api/account')).toBe(401);
});
