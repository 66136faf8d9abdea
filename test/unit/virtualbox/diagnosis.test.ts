import { expect, it } from 'vitest';
import { diagnose, findExposure } from '../../../gateway/virtualbox/display/diagnosis.ts';

const LOCAL = { version: '7.2.6', defaultModule: 'vrdp', address: '127.0.0.1' };
const REMOTE = { ...LOCAL, address: 'vbox.example' };
const OLD_BARE = { ...LOCAL, version: '7.1.8', defaultModule: 'none' };

const vm = (state, vrde) => ({
  id: 'id',
  state,
  vrde: vrde && {
    port: 5000,
    ports: '5000',
    address: '127.0.0.1',
    authentication: 'null',
    module: 'vrdp',
    ...vrde,
  },
});
const NO_MODULE = { module: 'none', port: -1 };

it.each([
  ['VRDE off', vm('running'), LOCAL, /VRDE\) is off/, 'enable-vrde'],
  ['VRDE off, elsewhere', vm('running'), REMOTE, /with authentication/, undefined],
  ['VRDE off, stopped', vm('poweroff'), LOCAL, /powered off.*is off/, 'enable-vrde'],
  ['only stopped', vm('saved', { port: -1 }), LOCAL, /is saved. Start it/, undefined],
  ['port taken', vm('running', { port: 0 }), LOCAL, /port 5000.*taken/, 'use-free-port'],
  ['no pack before 7.2.6', vm('running', NO_MODULE), OLD_BARE, /Install Oracle's Extension Pack/, undefined],
  ['no pack, and VRDE off', vm('running'), OLD_BARE, /Install Oracle's Extension Pack/, undefined],
  ['stale pack', vm('poweroff', NO_MODULE), LOCAL, /names an extension pack/, 'use-default-module'],
  ['stale pack, running', vm('running', NO_MODULE), LOCAL, /Shut the VM down/, undefined],
  ["another host's loopback", vm('running', {}), REMOTE, /own host's loopback/, undefined],
  ['inaccessible', vm('inaccessible'), LOCAL, /cannot read/, undefined],
])('explains a missing console: %s', (_, info, host, words, cure) => {
  const finding = diagnose(info, host);
  expect(`${finding.message} ${finding.nextStep}`).toMatch(words);
  expect(finding.cure?.id).toBe(cure);
});

it('finds nothing wrong with a VM that listens, paused or not', () => {
  expect(diagnose(vm('running', {}), LOCAL)).toBeUndefined();
  expect(diagnose(vm('running', { module: 'vnc' }), LOCAL)).toBeUndefined();
  expect(diagnose(vm('paused', { address: '' }), REMOTE)).toBeUndefined();
});

it('warns only of a display beyond loopback with no authentication', () => {
  const exposure = (vrde, host = LOCAL) => findExposure(vm('running', vrde), host);
  expect(exposure({ address: '' }).cure.change).toEqual({ address: '127.0.0.1' });
  expect(exposure({ address: '192.0.2.1' }).message).toContain('192.0.2.1');
  expect(exposure({ address: '0.0.0.0' }, REMOTE).cure).toBeUndefined();
  expect(exposure({ address: '::1' })).toBeUndefined();
  expect(exposure({ address: '', authentication: 'external' })).toBeUndefined();
});
