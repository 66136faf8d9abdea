import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './ports.ts';
import { findProgram } from './programs.ts';

/**
 * Debian's sshd, for this user with a home of its own. With `path` as their `PATH`, programs reach it as
 * `server`, through the system's ssh and a configuration that stands in for `~/.ssh/config`.
 */
export async function startSshd({
  prefix = [],
  clientPrefix = [],
  address = '127.0.0.1',
  env = {},
  settings = [],
} = {}) {
  const home = mkdtempSync(join(tmpdir(), 'vrdp-ssh-'));
  const file = (name) => join(home, name);
  const newKey = (name) => {
    rmSync(file(name), { force: true });
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(name)]);
    return readFileSync(file(`${name}.pub`), 'utf8');
  };
  const port = await freePort();
  writeFileSync(file('authorized_keys'), newKey('user_key'));
  writeFileSync(file('known_hosts'), `[${address}]:${port} ${newKey('host_key')}`);
  const variables = Object.entries({ ...env, HOME: home }).map(([name, value]) => `"${name}=${value}"`);
  const write = (name, lines) => writeFileSync(file(name), `${lines.join('\n')}\n`, { mode: 0o700 });
  write('sshd_config', [
    ...settings,
    `ListenAddress ${address}:${port}`,
    `HostKey ${file('host_key')}`,
    `AuthorizedKeysFile ${file('authorized_keys')}`,
    `SetEnv ${variables.join(' ')}`,
    ...['PidFile none', 'StrictModes no', 'PasswordAuthentication no', 'KbdInteractiveAuthentication no'],
  ]);
  write('config', [
    'Host server',
    `HostName ${address}`,
    `Port ${port}`,
    'Host *',
    `IdentityFile ${file('user_key')}`,
    `UserKnownHostsFile ${file('known_hosts')}`,
    'IdentityAgent none',
  ]);
  mkdirSync(file('bin'));
  write('bin/ssh', [
    '#!/bin/sh',
    `exec ${[...clientPrefix, findProgram('ssh')].join(' ')} -F ${file('config')} "$@"`,
  ]);
  // As root it wants this folder, which its service would have made.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });

  const [program, ...args] = [
    ...prefix,
    findProgram('sshd'),
    '-D',
    '-f',
    file('sshd_config'),
    '-E',
    file('log'),
  ];
  write('log', []);
  const server = spawn(program, args, { stdio: 'ignore' });
  const closed = once(server, 'close');
  const log = () => readFileSync(file('log'), 'utf8');
  while (!log().includes('Server listening')) {
    if (server.exitCode !== null) throw new Error(`sshd ended: ${log()}`);
    await sleep(20);
  }
  /** Ends every connection, as a restart of the network would. */
  const cut = () => {
    const children = readFileSync(`/proc/${server.pid}/task/${server.pid}/children`, 'utf8');
    for (const pid of children.split(' ').filter(Boolean)) endTree(Number(pid));
  };
  return {
    home,
    file,
    port,
    path: `${file('bin')}${delimiter}${process.env.PATH}`,
    newKey,
    logins: () => log().match(/^Accepted publickey/gm)?.length ?? 0,
    cut,
    async close() {
      cut();
      server.kill();
      await closed;
      rmSync(home, { recursive: true, force: true });
    },
  };
}

/** sshd's own processes for one connection, and not what they have started. */
function endTree(pid) {
  try {
    if (!readFileSync(`/proc/${pid}/comm`, 'utf8').startsWith('sshd')) return;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8');
    process.kill(pid, 'SIGKILL');
    for (const child of children.split(' ').filter(Boolean)) endTree(Number(child));
  } catch (error) {
    if (!['ENOENT', 'ESRCH'].includes(error.code)) throw error;
  }
}
