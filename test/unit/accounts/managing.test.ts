import { expect, it } from 'vitest';
import { insertAccount } from '../../../gateway/services/accounts/accounts.ts';
import { resolveMachine } from '../../../gateway/services/accounts/scopes.ts';
import { PART_SIZE } from '../../../gateway/services/accounts/summaries.ts';
import { auditLog, person } from '../../support/people.ts';
import { upgradedGateway } from '../../support/released-data.ts';
import { start, status } from './rig.ts';

const UUID = '0a1b2c3d-0000-4000-8000-00000000abcd';
const usernames = async (gateway, query) =>
  (await (await gateway.fetch(`/api/users?${new URLSearchParams(query)}`)).json()).map(
    ({ username }) => username,
  );

it('refuses a change that rests on an old version, but is not disturbed by a sign-in', async () => {
  const { gateway } = await start();
  const added = await (await gateway.fetch('/api/users', { json: { username: 'bob' } })).json();
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  const seen = await (await gateway.fetch(`/api/users/${alice.id}`)).json();
  expect(seen.version).toBe(added.version);
  await alice.change({ grants: {} });

  const stale = await alice.change({ grants: { ...seen.grants, db: ['viewer'] }, version: seen.version });
  expect([stale.status, (await stale.json()).code]).toEqual([409, 'account-changed']);
  expect(await status(alice, '/api/machines/web')).toBe(403);
  expect((await alice.change({ grants: { db: ['viewer'] }, version: seen.version + 1 })).status).toBe(200);
});

it('lists accounts a page at a time, and searches them as typed', async () => {
  const gateway = await upgradedGateway();
  await gateway.fetch('/api/users', { json: { username: 'a_b', name: 'Özil 100%' } });
  const all = await usernames(gateway, {});
  expect(await usernames(gateway, { offset: 2, limit: 3 })).toEqual(all.slice(2, 5));
  for (const search of ['öZIL 1', '%', '_']) expect(await usernames(gateway, { search })).toEqual(['a_b']);
  expect(await usernames(gateway, { search: 'MÜLLER' })).toEqual(['operator']);
});

it('lists all accounts, in order, however many parts that takes', async () => {
  const { gateway } = await start();
  expect(await usernames(gateway, {})).toEqual([]);
  const all = Array.from({ length: 2 * PART_SIZE + 1 }, (_, n) => `user${1000 + n}`);
  await gateway.parts.store.transaction().execute(async (store) => {
    for (const username of all.toReversed()) await insertAccount(store, { username, name: username });
  });
  expect(await usernames(gateway, {})).toEqual(all);
  expect(await usernames(gateway, { offset: 1 })).toEqual(all.slice(1));
});

it.each([
  [UUID.toUpperCase(), UUID],
  [`{${UUID}}`, UUID],
  [`${UUID.toUpperCase()}.Far`, `${UUID}.Far`],
  ['Web 01', UUID],
  ['web 01', UUID],
  ['db', 'db'],
  ['DB', 'other'],
  ['unknown', undefined],
])('takes %s for the machine %s', (typed, id) => {
  const machines = [
    { id: UUID, name: 'Web 01' },
    { id: 'db', name: 'Database' },
    { id: 'other', name: 'DB' },
  ];
  expect(resolveMachine(typed, machines)).toBe(id);
});

it("grants by a machine's name, unless several have it, and logs the name", async () => {
  const named = (name) => ({ address: '127.0.0.1:9', name });
  const { gateway } = await start({
    targets: { one: named('Web 01'), two: named('twin'), three: named('twin') },
  });
  const alice = await person(gateway, 'alice', { 'Web 01': ['viewer'] });
  expect(await status(alice, '/api/machines/one')).toBe(200);
  expect((await auditLog(gateway, { action: 'account' }))[0].details.change).toBe(
    'added, with viewer on Web 01',
  );
  const refused = await alice.change({ grants: { twin: ['viewer'] } });
  expect([refused.status, (await refused.json()).nextStep]).toEqual([400, 'Give the id of one: two, three.']);
});

it("warns of a machine's name in the provider's groups, where only its id counts", async () => {
  const groups = { helpdesk: { web: 'viewer', Database: 'viewer', '/Later': 'viewer' } };
  const { gateway } = await start({
    accounts: { oidc: { issuer: 'http://127.0.0.1:9', clientId: 'unused', groups } },
  });
  await expect.poll(() => gateway.log().match(/"scope":"[^"]*"/g)).toEqual(['"scope":"Database"']);
});
