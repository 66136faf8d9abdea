import iconv from 'iconv-lite';
import { afterAll, describe, expect, test } from 'vitest';
import { loadConfig } from '../../../gateway/config/load.ts';
import { resolveSettings } from '../../../gateway/config/resolve.ts';
import { scratchFolder } from '../../support/scratch.ts';

const { path, save, close } = scratchFolder();
afterAll(close);

const load = (content, { env = {}, flags = [] } = {}) => loadConfig(save('c.yaml', content), flags, env);
const settingsOf = (lines, { targets = [], found = undefined, ...rest } = {}) =>
  resolveSettings(load(`version: 1\n${lines}`, rest), targets, () => found);

function problemOf(content, options) {
  try {
    load(content, options);
  } catch (error) {
    return error.message.replaceAll(path('c.yaml'), 'c.yaml');
  }
  throw new Error('The file was accepted.');
}

const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';
const FULL = `
listen:
  port: 9000
  allowedHosts: VMs.example
dataDir: state
token: { env: TOKEN }
virtualbox:
  vboxmanage: bin/VBoxManage
  isoFolders: [isos]
  hosts:
    lab:
      name: Büro 東京
      url: https://[::1]:18083
      username: vbox
      password: { file: password.txt }
      isoFolders: ['D:\\new']
targets:
  short: example.test
  kiosk:
    address: example.test:5000
    serial: example.test:2023
    fastUpdates: yes
    credentials: { username: no, password: 0123 }
  router:
    serial: ./router.sock
policy:
  deny: [usb]
defaults:
  fastUpdates: false
vms:
  ${UUID.toUpperCase()}:
    deny: power
`;

describe('a full file', () => {
  save('password.txt', iconv.encode('pä ss \r\n', 'utf-16le', { addBOM: true }));
  const env = { TOKEN: 'from-env' };

  test('becomes settings, with paths from its own folder and secrets looked up', () => {
    const settings = settingsOf(FULL, { env });
    expect(settings).toMatchObject({
      host: '127.0.0.1',
      port: 9000,
      allowedHosts: ['vms.example'],
      dataDir: path('state'),
      token: 'from-env',
      demo: false,
      deny: ['usb'],
      virtualBoxHosts: [
        { id: 'local', via: path('bin/VBoxManage'), isoFolders: [path('isos')] },
        {
          id: 'lab',
          name: 'Büro 東京',
          address: '::1',
          via: { password: 'pä ss ' },
          isoFolders: ['D:\\new'],
        },
      ],
      targets: [
        { id: 'short', name: 'short', address: { host: 'example.test', port: 3389 } },
        { id: 'kiosk', serial: { host: 'example.test', port: 2023 } },
        { id: 'router', address: undefined, serial: { path: path('router.sock') } },
      ],
    });
    expect(settings.optionsFor('kiosk')).toMatchObject({
      fastUpdates: true,
      credentials: { username: 'no', password: '0123', domain: '' },
    });
    expect(settings.optionsFor('short')).toEqual({
      record: 'on-demand',
      fastUpdates: false,
      videoRedirection: false,
      allowStandardSecurity: false,
      deny: [],
    });
    expect(settings.optionsFor(UUID).deny).toEqual(['power']);
    expect(settings.optionsFor(`${UUID}.lab`).deny).toEqual(['power']);
  });

  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
  ])('reads the same in %s (mark: %s) with CRLF', (encoding, addBOM) => {
    const text = `version: 1${FULL}`;
    const saved = iconv.encode(text.replaceAll('\n', '\r\n'), encoding, { addBOM });
    expect(load(saved, { env })).toEqual(load(text, { env }));
  });

  test('yields to flags, without needing the secret that they replace', () => {
    const flags = [
      { flag: '--port', key: 'listen.port', value: '1' },
      { flag: '--token', key: 'token', value: 'given' },
    ];
    expect(settingsOf(FULL, { flags })).toMatchObject({
      port: 1,
      token: 'given',
      allowedHosts: ['vms.example'],
    });
  });
});

test('serves the local VirtualBox, or else the demo, only when nothing else is named', () => {
  const served = (lines, options) => {
    const { virtualBoxHosts, demo } = settingsOf(lines, options);
    return [...virtualBoxHosts.map(({ id }) => id), ...(demo ? ['demo'] : [])];
  };
  const found = '/usr/bin/VBoxManage';
  expect(served('listen:\ntargets:\n', { found })).toEqual(['local']);
  expect(served('')).toEqual(['demo']);
  expect(served('demo: false')).toEqual([]);
  expect(served('', { found, targets: [{ host: 'a', port: 1 }] })).toEqual([]);
  expect(served('targets: { a: a }\nvirtualbox: { local: true }', { found })).toEqual(['local']);
  expect(() => served('virtualbox: { local: true }')).toThrow('VBoxManage was not found');
});

test.each([
  ['listen:\n  prot: 1', /^c.yaml, line 3: listen.prot: There is no such key.*port/],
  ['listen:\n  port: 70000', /line 3: listen.port: Give a number from 0 to 65535/],
  ['listen: 8000', /line 2: listen: Give indented/],
  ['listen:\n  host: 0.0.0.0', /line 3: listen.host: .*--allow-plain-http/],
  ['listen:\n  allowedHosts: [https://a]', /line 3: listen.allowedHosts: .*without scheme or port/],
  ['demo: maybe', /line 2: demo: Write true or false/],
  ['policy:\n  deny:\n    - usb\n    - ubs', /line 5: policy.deny: Choose from: view, control/],
  ['token: { env: UNSET }', /line 2: token: The environment variable UNSET is not set/],
  ['token: { file: absent }', /line 2: token: .*absent cannot be read: it does not exist/],
  ['token:', /line 2: token: A token is/],
  [
    'virtualbox:\n  hosts:\n    lab:\n      name: Lab',
    /line 4: virtualbox.hosts.lab.url: This key is missing/,
  ],
  ['virtualbox:\n  hosts:\n    local: { url: http://a }', /line 4: virtualbox.hosts.local: .*this computer/],
  ['targets:\n  a b: host', /line 3: targets.a b: An id is/],
  ['targets:\n  a:\n    name: A', /line 3: targets.a: Give an address/],
  ['targets:\n  a:\n    serial: host', /line 4: targets.a.serial: Write host:port/],
  [
    'targets:\n  a:\n    address: host\n    serial: host:3389',
    /line 5: targets.a.serial: This is the display's port/,
  ],
  ['vms:\n  Windows: { deny: usb }', /line 3: vms.Windows: Name a VM by its UUID/],
  ['dataDir: "C:\\new"', /line 2: dataDir: .*single quotes/],
  ['dataDir: "C:\\Users"', /line 2: .*single quotes/],
  ['demo: true\ndemo: false', /line 3: This key is given twice/],
  ['listen:\n  port:\u00a01', /line 3: .*no-break space/],
  ['listen:\n\tport: 1', /line 3: .*tab/],
  ['demo: 2\nlogLevel: loud', /line 3: logLevel: .*\n.*line 2: demo: /],
])('names the line and the key of the mistake in %j', (lines, message) => {
  expect(problemOf(`version: 1\n${lines}\n`)).toMatch(message);
});

test('needs a version that it knows, and text that it need not guess at', () => {
  expect(problemOf('')).toMatch('Start the file with "version: 1"');
  expect(problemOf('# new\nversion: 2\nfuture: 1')).toMatch(/line 2: version: .*newer/);
  expect(problemOf(iconv.encode('version: 1\ntoken: ä', 'windows-1252'))).toMatch(/line 2: .*as UTF-8/);
});

test.each([
  '*hunter2',
  '&hunter2',
  '!hunter2',
  '@hunter2',
  '"hunter2',
  '[hunter2]',
  '{hunter2}',
  'a: hunter2',
  '|hunter2',
])('refuses the unquoted password %s, and does not repeat it', (password) => {
  const problem = problemOf(`version: 1\ndefaults:\n  credentials:\n    password: ${password}`);
  expect(problem).toMatch(/line 4: /);
  expect(problem).not.toContain('hunter2');
});
