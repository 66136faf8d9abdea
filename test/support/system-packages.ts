import { spawnSync } from 'node:child_process';
import { findProgram } from './programs.ts';

/** Real programs that tests run, and the Debian packages that bring them. */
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
  { programs: ['nginx'], packages: ['nginx'], for: 'the tests behind a proxy' },
  { programs: ['initdb'], packages: ['postgresql'], for: 'the tests on PostgreSQL' },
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

/** Installs what is missing where it may (as root, with apt), and names the tests that cannot run. */
export function provideSystemPackages() {
  if (missing().length > 0 && process.getuid?.() === 0 && findProgram('apt-get')) {
    apt('update');
    const packages = missing().flatMap((need) => need.packages.flatMap(available));
    console.log(`Installing ${packages.join(', ')}`);
    apt('install', '--yes', '--no-install-recommends', ...packages);
  }
  return missing().flatMap((need) => (need.for ? `${need.for} (${need.programs[0]} is not installed)` : []));
}
