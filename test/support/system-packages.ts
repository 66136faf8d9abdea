import { spawnSync } from 'node:child_process';
import { CONDA_FOLDER, findProgram } from './programs.ts';

/** Real programs that tests run, and the packages that bring them: Debian's, or else conda-forge's. */
const NEEDS = [
  {
    programs: ['chromium', 'chromium-browser', 'google-chrome'],
    packages: ['chromium', 'fonts-dejavu-core'],
  },
  { programs: ['Xvfb'], packages: ['xvfb'], for: 'tests on a real X server' },
  { programs: ['xdotool'], packages: ['xdotool'], for: 'tests that type on a real X server' },
  { programs: ['setxkbmap'], packages: ['x11-xkb-utils', 'xkb-data'], for: 'the check of keyboard layouts' },
  { programs: ['xev'], packages: ['x11-utils', 'libx11-data'], for: 'the check of keyboard layouts' },
  { programs: ['xwd'], packages: ['x11-apps'], for: 'the tests with other servers' },
  { programs: ['xclip'], packages: ['xclip'], for: "the test of xrdp's clipboard" },
  { programs: ['xrdp'], packages: ['xrdp'], for: 'the tests with xrdp' },
  {
    programs: ['Xtigervnc'],
    packages: ['tigervnc-standalone-server'],
    for: 'the tests with TigerVNC and xrdp',
  },
  {
    programs: ['freerdp-shadow-cli', 'freerdp-shadow-cli3'],
    packages: ['freerdp2-shadow-x11|freerdp3-shadow-x11'],
    for: 'the tests of Network Level Authentication',
  },
  {
    programs: ['xfreerdp', 'xfreerdp3'],
    packages: ['freerdp2-x11|freerdp3-x11'],
    for: 'the tests with FreeRDP',
  },
  { programs: ['ss'], packages: ['iproute2'], for: 'the tests in the lab' },
  { programs: ['sshd'], packages: ['openssh-server', 'openssh-client'], for: 'the tests over SSH' },
  { programs: ['ffprobe'], packages: ['ffmpeg'], for: 'the test of exported videos' },
  { programs: ['nginx'], packages: ['nginx'], for: 'the tests behind nginx' },
  { programs: ['apache2'], packages: ['apache2-bin'], for: 'the test behind Apache' },
  { programs: ['caddy'], packages: ['caddy'], for: 'the test behind Caddy' },
  { programs: ['traefik'], conda: ['traefik'], for: 'the test behind Traefik' },
  { programs: ['firefox-esr', 'firefox'], packages: ['firefox-esr'], for: 'the test in Firefox' },
  { programs: ['initdb'], packages: ['postgresql'], for: 'the tests on PostgreSQL' },
  { programs: ['slapd'], packages: ['slapd'], for: 'the tests of LDAP' },
  { programs: ['openssl'], packages: ['openssl'], for: 'the tests of HTTPS' },
  { programs: ['qemu-system-i386'], packages: ['qemu-system-x86'], for: "the test of QEMU's VNC display" },
];

const missing = () => NEEDS.filter(({ programs }) => !findProgram(...programs));

function apt(...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync('apt-get', ['-qq', '-o', 'DPkg::Lock::Timeout=300', ...args], {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

/** Of `a|b`, the one that this release of Debian has. */
const available = (choices) =>
  choices.split('|').find((name) => apt('install', '--simulate', name).status === 0) ?? [];

function installFromDebian() {
  const wanted = missing().flatMap((need) => need.packages ?? []);
  if (wanted.length === 0 || process.getuid?.() !== 0 || !findProgram('apt-get')) return;
  apt('update');
  const packages = wanted.flatMap(available);
  console.log(`Installing ${packages.join(', ')}`);
  apt('install', '--yes', '--no-install-recommends', ...packages);
}

function installFromConda() {
  if (!missing().some((need) => need.conda) || !findProgram('micromamba')) return;
  // All of them, since `create` replaces the folder.
  const packages = NEEDS.flatMap((need) => need.conda ?? []);
  console.log(`Installing ${packages.join(', ')} in ${CONDA_FOLDER}`);
  const options = [
    '--yes',
    '--quiet',
    '--prefix',
    CONDA_FOLDER,
    '--override-channels',
    '--channel',
    'conda-forge',
  ];
  spawnSync('micromamba', ['create', ...options, ...packages], { stdio: ['ignore', 'ignore', 'inherit'] });
}

/** Installs what is missing where it may (as root with apt, or with micromamba), and names the tests that cannot run. */
export function provideSystemPackages() {
  installFromDebian();
  installFromConda();
  return missing().flatMap((need) => (need.for ? `${need.for} (${need.programs[0]} is not installed)` : []));
}
