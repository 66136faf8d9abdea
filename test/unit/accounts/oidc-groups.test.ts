import { expect, it } from 'vitest';
import { readGroups } from '../../../gateway/services/accounts/oidc/groups.ts';

const read = (claims, groupsClaim = 'groups', groupsSeparator) =>
  readGroups([claims], { groupsClaim, groupsSeparator });

const ZITADEL = 'urn:zitadel:iam:org:project:roles';
const org = { 2019: 'example.org' };

it.each([
  ['a list', { groups: ['a', 'b c', 'a', '', null] }],
  ['objects with a name', { groups: [{ id: 7, name: 'a' }, { name: 'b c' }] }],
  ["SCIM's objects", { groups: [{ value: '7', display: 'a' }, { value: 'b c' }] }],
  ['another field of objects', { roles: [{ key: 'a', name: 'x' }, { key: 'b c' }] }, 'roles.key'],
  ["Zitadel's object", { [ZITADEL]: { a: org, 'b c': org } }, ZITADEL],
  ["Zitadel's list", { [ZITADEL]: [{ a: org }, { 'b c': org }] }, ZITADEL],
  ['switches', { groups: { a: true, x: false, 'b c': true } }],
  ["Auth0's URL", { 'https://example.org/roles': ['a', 'b c'] }, 'https://example.org/roles'],
  ['a path after a URL', { 'https://a.example/app': { roles: ['a', 'b c'] } }, 'https://a.example/app.roles'],
  [
    "the roles of Keycloak's client, whose id has dots",
    { resource_access: { vm: { roles: ['x'] }, 'vm.example.org': { roles: ['a', 'b c'] } } },
    'resource_access.vm.example.org.roles',
  ],
  ['JSON in a text', { groups: '["a","b c"]' }],
  ["Cognito's mapped attribute", { 'custom:groups': '[%61, b+c]' }, 'custom:groups'],
  ['a text with commas', { groups: 'a, b c' }, 'groups', ','],
  ['a text with semicolons', { groups: 'a;b c;' }, 'groups', ';'],
])('reads %s', (_shape, ...given) => {
  expect(read(...given)).toEqual({ state: 'listed', names: ['a', 'b c'] });
});

it('takes numbers as names', () => {
  expect(read({ groups: [7, { id: 8 }] }).names).toEqual(['7', '8']);
});

it.each(['Sales, Europe', 'Domain Admins', 'CN=a\\,admins,OU=Groups', '[old] admins', '[admins]'])(
  'does not guess that the one group %s is several',
  (name) => expect(read({ groups: name }).names).toEqual([name]),
);

it('never splits the names in a list', () => {
  expect(read({ groups: ['a,b', '[c, d]'] }, 'groups', ',').names).toEqual(['a,b', '[c, d]']);
});

it.each([
  ['listed', [], { groups: [] }],
  ['listed', [], { groups: '' }],
  ['listed', [], { groups: {} }],
  ['listed', [], { groups: [] }, 'groups.id'],
  ['missing', [], { groups: null }],
  ['missing', [], { groups: 'a' }, 'groups.length'],
  ['missing', [], {}, 'constructor.name'],
  ['missing', [], { _claim_names: { groups: 'src1' }, hasgroups: true }, 'roles'],
  ['withheld', undefined, { _claim_names: { groups: 'src1' } }],
  ['withheld', undefined, { hasgroups: true }],
  ['unreadable', undefined, { groups: true }],
  ['unreadable', undefined, { groups: [{ title: 'a' }] }],
  ['unreadable', undefined, { realm_access: { roles: ['a'] } }, 'realm_access'],
  ['unreadable', undefined, { resource_access: { admins: { roles: ['a'] } } }, 'resource_access'],
])('is %s, with the names %j, for %j', (state, names, ...given) => {
  expect(read(...given)).toEqual({ state, names });
});
