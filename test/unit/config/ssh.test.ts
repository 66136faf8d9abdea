import { expect, it } from 'vitest';
import { loadConfig } from '../../../gateway/config/load.ts';
import { resolveSettings } from '../../../gateway/config/resolve.ts';
import { parseSshUrl } from '../../../gateway/config/ssh.ts';

const load = (keys) =>
  loadConfig(
    undefined,
    Object.entries(keys).map(([key, value]) => ({ flag: key, key: `virtualbox.${key}`, value })),
  );
const hostsOf = (urls, keys = {}) =>
  resolveSettings(load(keys), urls.map(parseSshUrl), () => '/usr/bin/VBoxManage').virtualBoxHosts;

it('makes a host of each ssh:// target, in place of the local one', () => {
  const urls = [
    'ssh://me@Server',
    'SSH://me@Server/',
    'ssh://you@corp.test@Server:2222',
    'ssh://[::1]',
    'ssh://local',
  ];
  expect(hostsOf(urls, { isoFolders: ['/srv/iso'] })).toMatchObject([
    { id: 'Server', via: { destination: 'me@Server' }, address: '127.0.0.1', isoFolders: ['/srv/iso'] },
    { id: 'Server-2', via: { destination: 'you@corp.test@Server', port: 2222 } },
    { name: '::1', via: { destination: '::1' }, teleportAddress: '::1' },
    { id: 'local-2' },
  ]);
});

it('takes one from the configuration, with only the keys that SSH has', () => {
  const lab = { 'hosts.lab.url': 'ssh://lab', 'hosts.lab.vboxmanage': '/opt/VBoxManage' };
  expect(hostsOf([], lab)).toMatchObject([
    { id: 'lab', via: { vboxmanage: '/opt/VBoxManage' }, teleportAddress: 'lab' },
  ]);
  expect(() => load({ ...lab, 'hosts.lab.password': 'sesame' })).toThrow(
    /password: This is only for vboxwebsrv/,
  );
  expect(() => load({ ...lab, 'hosts.lab.url': 'http://lab' })).toThrow(
    /vboxmanage: This is only for an ssh/,
  );
});

it.each([
  'ssh://',
  'ssh:host',
  'ssh://-oProxyCommand=x',
  'ssh://-me@host',
  'ssh://me:sesame@host',
  'ssh://a`id`',
  'ssh://host/path',
  'ssh://host:0',
  'ssh://host:65536',
  'ssh://[host]',
])('refuses %s', (url) => expect(() => parseSshUrl(url)).toThrow(/^Write ssh:/));
