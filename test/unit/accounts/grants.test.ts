import { describe, expect, it } from 'vitest';
import { policyAllows } from '../../../gateway/core/access/policy.ts';
import { allows, mergeGrants, permissionsOf } from '../../../protocol/accounts/grants.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { person } from '../../support/people.ts';
import { start } from './rig.ts';

const OPERATOR = 'view control clipboard-to-guest clipboard-from-guest sound';
const sorted = (words) => words.split(' ').sort();

describe('a grant', () => {
  it.each([
    ['*', true],
    ['/Lab', true],
    ['/Lab/Web', true],
    ['/Other', true],
    ['uuid', true],
    ['uuid.far', true],
    ['host:far', true],
    ['host:local', false],
    ['far', false],
    ['/La', false],
    ['/Lab/Web/Deeper', false],
    ['/', false],
    ['uuid.other', false],
  ])('on %s reaches a VM in /Lab/Web and /Other on the host "far": %s', (scope, expected) => {
    const vm = { id: 'uuid.far', kind: 'virtualbox', host: 'far', groups: ['/Lab/Web', '/Other'] };
    expect(allows({ [scope]: ['view'] }, 'view', vm)).toBe(expected);
    expect(allows({ [scope]: ['view'] }, 'power', vm)).toBe(false);
    expect(allows({ [scope]: ['view'] }, 'view')).toBe(scope === '*');
    expect(allows({}, 'view', { id: 'constructor' })).toBe(false);
  });

  it.each([
    ['viewer', 'view invite'],
    ['operator', `${OPERATOR} invite`],
    ['maintainer', `${OPERATOR} power microphone usb serial invite`],
    ['administrator', `${OPERATOR} power microphone usb serial administer restore invite`],
    ['administer', 'view administer restore invite'],
    ['restore', 'view restore invite'],
    ['operator no-invite', OPERATOR],
  ])('of %s allows %s', (rights, expected) => {
    expect(permissionsOf(rights.split(' ')).sort()).toEqual(sorted(expected));
  });

  it('withholds inviting only if every grant that adds to it does', () => {
    const withheld = { web: ['control', 'no-invite'] };
    expect(mergeGrants(withheld, { web: ['sound', 'no-invite'] }).web).toContain('no-invite');
    expect(mergeGrants(withheld, { web: ['sound'] }).web).toEqual(['view', 'control', 'sound']);
  });

  it('comes back as a program wrote it, adds up, and gives way to the policy', async () => {
    const { gateway } = await start({ policy: { deny: ['usb'] } });
    const grants = { '/Lab': ['view', 'control'], web: ['view', 'administer', 'usb'] };
    const alice = await person(gateway, 'alice', grants);
    expect((await (await alice.fetch('/api/account')).json()).grants).toEqual(grants);
    expect(await (await alice.fetch('/api/machines')).json()).toMatchObject([
      { id: 'web', permissions: ['view', 'control', 'administer', 'invite', 'restore'] },
    ]);
  });
});

it.each([
  ['administer', 'administer restore configure create'],
  ['restore', 'restore'],
  ['control', 'control'],
])('denying %s denies %s, everywhere or on one machine', (denied, expected) => {
  for (const [deny, here] of [
    [[denied], []],
    [[], [denied]],
  ]) {
    const policy = { deny, optionsFor: () => ({ deny: here }) };
    const refused = PERMISSIONS.filter((each) => !policyAllows(policy, each, { summary: { id: 'web' } }));
    expect(refused.sort()).toEqual(sorted(expected));
  }
});
