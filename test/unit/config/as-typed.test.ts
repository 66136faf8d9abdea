import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { parseDisplay } from '../../../gateway/config/display.ts';
import { loadConfig } from '../../../gateway/config/load.ts';
import { isPlaceholder } from '../../../gateway/config/placeholders.ts';
import { resolveSettings } from '../../../gateway/config/resolve.ts';
import { scratchFolder } from '../../support/scratch.ts';

const { path, save, close } = scratchFolder();
afterAll(close);
for (const name of ['ISOs, old', 'a', 'b', '$OLD']) mkdirSync(path(name));
save('Windows.vbox', '');

const env = { HOME: '/home/op', OLD: '/old', SECRET: 'null' };
const load = (lines, flags = []) => loadConfig(save('c.yaml', `version: 1\n${lines}\n`), flags, env);
const credentials = (line) => `defaults:\n  credentials:\n    ${line}`;

describe('a value that is no secret', () => {
  const PLACEHOLDERS =
    `\${VAR} \${VAR:-x} pre-\${VAR} $VAR $token $env:TOKEN %TOKEN% {{token}} $(cat) \`pwgen\` <token>
    env:TOKEN file:token /run/secrets/token ./token op://vault/item VRDP_WEB_TOKEN __TOKEN__ @TOKEN@ [redacted]
    null ~ None undefined false random changeme CHANGE_ME please-change-me-to-32-random-characters your-token-here
    xxxxxxxx ******** "" "null" \${A_VARIABLE_WITH_A_VERY_LONG_NAME_INDEED}
    ((token)) %(token)s #TOKEN# @@TOKEN@@ p@ss\${VAR}! {{a}}@{{b}} vrdp-$(hostname)!`.split(/\s+/);

  test.each(PLACEHOLDERS)('%s opens nothing, from the file, a flag or a secret file', (value) => {
    save('secret', `${value}\n`);
    for (const spelling of [`'${value}'`, '{ file: secret }', '{ env: SECRET }']) {
      for (const key of ['token', 'metrics:\n  token', 'accounts:\n  key']) {
        expect(() => load(`${key}: ${spelling}`)).toThrow(/line \d: .*placeholder.*\{ env: NAME \}/);
      }
    }
    expect(() => load('', [{ flag: '--token', key: 'token', value }])).toThrow(
      '--token: This is a placeholder',
    );
  });

  test.each(['null', 'NULL', '~'])('the bare word %s leaves it unset', (word) => {
    const config = load(`token: ${word}\nmetrics: { token: ${word} }\naccounts: { key: ${word} }`);
    expect([config.token, config.metrics.token, config.accounts.key]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('is never one that a generator made', () => {
    const bytes = fc.uint8Array({ minLength: 16, maxLength: 32 }).filter((made) => new Set(made).size > 12);
    const made = fc.tuple(bytes, fc.constantFrom('hex', 'base64', 'base64url'));
    const taken = fc.property(made, ([secret, form]) => !isPlaceholder(Buffer.from(secret).toString(form)));
    fc.assert(taken, { seed: 1, numRuns: 2000 });
  });

  test.each([
    'secret',
    'test-token',
    '$k9Qz7w!Lp2',
    'unsettle-me-9',
    // A password manager's, with brackets by chance.
    'r7!x$(Qe2^m@Zp)4k&Lw9#Tb',
    'G4*h{{8s!Yq0%nD}}e^2Vc+u',
    'u^8<%Kd3!pW@z7%>Rm5&fa*Q',
    'n2&J%{x}q8!Zr^4Lt@w6*Hd0',
    '~/7k!Qe$(ab)^m@Zp4&Lw9#T',
    // Passphrases.
    'съешь же ещё этих мягких французских булок',
    'otter-sunset-me-granite-47-violin-harbour',
    'walnut exchange this lantern 82 crimson',
  ])('is not %s', (value) => {
    expect(isPlaceholder(value)).toBe(false);
  });
});

test.each([
  [
    'targets: { a: { address: a, groups: "/Lab, /Prod" } }',
    { targets: { a: { groups: ['/Lab', '/Prod'] } } },
  ],
  ['targets: { a: { address: a, groups: "/Sales, EU" } }', { targets: { a: { groups: ['/Sales, EU'] } } }],
  ['virtualbox:\n  isoFolders: /srv/iso, /mnt/iso', { virtualbox: { isoFolders: ['/srv/iso', '/mnt/iso'] } }],
  ['virtualbox:\n  isoFolders: a, b', { virtualbox: { isoFolders: [path('a'), path('b')] } }],
  ['virtualbox:\n  isoFolders: ISOs, old', { virtualbox: { isoFolders: [path('ISOs, old')] } }],
  [
    'virtualbox:\n  hosts:\n    a:\n      url: http://a\n      isoFolders: C:\\My ISOs; D:\\iso',
    { virtualbox: { hosts: { a: { isoFolders: ['C:\\My ISOs', 'D:\\iso'] } } } },
  ],
  ['dataDir: $HOME/vrdp', { dataDir: '/home/op/vrdp' }],
  [`dataDir: \${HOME}/vrdp`, { dataDir: '/home/op/vrdp' }],
  ["dataDir: '%HOME%/vrdp'", { dataDir: '/home/op/vrdp' }],
  ['dataDir: /mnt/c$/vrdp', { dataDir: '/mnt/c$/vrdp' }],
  ['dataDir: ~', { dataDir: homedir() }],
  ['dataDir: null', { dataDir: load('').dataDir }],
  ['policy:\n  deny: usb, Microphone', { policy: { deny: ['usb', 'microphone'] } }],
  ['policy: null', { policy: { deny: [] } }],
  ['listen:\n  tls:\n    # cert: a', { listen: { tls: undefined } }],
  ['listen:\n  tls: { cert: null, key: null }', { listen: { tls: undefined } }],
  ['listen:\n  allowedHosts: a.test b.test', { listen: { allowedHosts: ['a.test', 'b.test'] } }],
  ['accounts:\n  oidc:', { accounts: { oidc: undefined } }],
  [
    'accounts:\n  oidc:\n    issuer: https://a\n    clientId: a\n    scopes: openid, groups',
    { accounts: { oidc: { scopes: 'openid groups' } } },
  ],
  [
    credentials(`password: { file: ${save('padded', '\nsesame\n  \n')} }`),
    { defaults: { credentials: { password: 'sesame' } } },
  ],
  ['logLevel: DEBUG', { logLevel: 'debug' }],
  [credentials('password: $ecret'), { defaults: { credentials: { password: '$ecret' } } }],
  [credentials("password: 'null'"), { defaults: { credentials: { password: 'null' } } }],
  [credentials('password: a#b # why'), { defaults: { credentials: { password: 'a#b' } } }],
  [credentials('password: # none'), { defaults: { credentials: { password: '' } } }],
  [credentials('password: "a\\\\n"'), { defaults: { credentials: { password: 'a\\n' } } }],
])('reads %j as it was meant', (lines, meant) => {
  expect(load(lines)).toMatchObject(meant);
});

test.each([
  ['dataDir: “/srv/vrdp”', /line 2: dataDir: .*curly quotes/],
  ['```', /line 2: Remove this line/],
  ['dataDir: $UNSET/vrdp', /line 2: dataDir: .*UNSET is not set/],
  ['dataDir: $OLD', /line 2: dataDir: This means \/old, but .* exists too/],
  ["dataDir: '/srv/{{ name }}'", /line 2: dataDir: .*placeholder/],
  [credentials('username: "OFFICE\\alice"'), /line 4: username: .*backslash/],
  [credentials('username: "OFFICE\\Lena"'), /line 4: username: .*backslash/],
  [credentials('password: #abc'), /line 4: password: .*starts a comment/],
  [credentials('password: null'), /line 4: password: .*no value/],
  [credentials(`password: \${VM_PASSWORD}`), /line 4: .*password: .*\{ env: NAME \}/],
  [credentials(`password: { file: ${save('two', 'user\npassword\n')} }`), /line 4: .*several lines/],
  ['targets:\n  a:\n    name: Build #2', /line 4: name: .*starts a comment/],
  ['targets:\n  build: 5001', /line 3: targets.build.address: .*localhost:5001/],
  ['targets:\n  build: 192.168.1.010', /line 3: .*leading zeros/],
  ['targets:\n  build: false', /line 3: .*not a host/],
  ['virtualbox:\n  isoFolders:\n    -/srv/iso', /line 4: isoFolders: .*after the dash/],
  ['listen:\n  host: 0.0.0.0\n  tls:', /line 3: listen.host: .*unencrypted/],
])('names the line and the cause in %j', (lines, message) => {
  expect(() => load(lines)).toThrow(message);
});

test("a machine's empty credentials leave the default ones in force", () => {
  const config = load(`${credentials('password: a')}\ntargets:\n  a:\n    address: a\n    credentials:`);
  expect(resolveSettings(config, []).optionsFor('a').credentials.password).toBe('a');
});

describe('a target', () => {
  test.each([
    ['vnc://host:1', 5901],
    ['vnc://host:0', 5900],
    ['vnc://[::1]:99', 5999],
    ['vnc://host::1', 1],
    ['vnc://host:80', 80],
    ['vnc://host:5901', 5901],
    ['desk7.vdi', 3389],
    ['vnc://kiosk.vnc', 5900],
    ['rdp://build.cfg', 3389],
  ])('%s is port %i', (text, port) => {
    expect(parseDisplay(text, path).port).toBe(port);
  });

  test.each([
    ['vrdp-web.yaml', '--config'],
    ['./conf/vrdp-web.yml', '--config'],
    ['Windows.vbox', 'not a host'],
    ['::1:3389', 'brackets'],
  ])('%s is not taken for a host', (text, advice) => {
    expect(() => parseDisplay(text, path)).toThrow(advice);
  });

  test('is served for each .rdp file of one server, and once for a repeat', () => {
    const files = ['a', 'b', 'a'].map((user) =>
      save(`${user}.rdp`, `full address:s:host\nusername:s:${user}`),
    );
    const { targets } = resolveSettings(
      load(''),
      files.map((file) => parseDisplay(file, String)),
    );
    expect(targets.map(({ id, address }) => [id, address.username])).toEqual([
      ['host-3389', 'a'],
      ['host-3389-2', 'b'],
    ]);
  });
});
