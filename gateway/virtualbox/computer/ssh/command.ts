import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { FailureError } from '../../../../protocol/failures/failure.ts';
import * as failures from '../../../../protocol/failures/ssh.ts';
import type { SshSettings } from '../../../config/settings.ts';

/** ssh's own failures end with this status. */
export const SSH_FAILED = 255;

/** These win over `~/.ssh/config`, which decides all else. */
const OPTIONS = Object.entries({
  BatchMode: 'yes',
  StrictHostKeyChecking: 'yes',
  ConnectTimeout: 10,
  ServerAliveInterval: 5,
  ServerAliveCountMax: 3,
  ControlPersist: 'no',
  // What a person set up for their shell would open ports, or lend the server their keys.
  ClearAllForwardings: 'yes',
  ForwardAgent: 'no',
  ForwardX11: 'no',
  PermitLocalCommand: 'no',
  RemoteCommand: 'none',
  RequestTTY: 'no',
  LogLevel: 'INFO',
}).flatMap(([name, value]) => ['-o', `${name}=${value}`]);

/** Detached, so that a jump host finds no terminal to ask on, and Ctrl+C leaves time to release held keys. */
export function spawnSsh(args: readonly string[]): ChildProcessWithoutNullStreams {
  const child = spawn('ssh', args, { detached: true, env: { ...process.env, SSH_ASKPASS_REQUIRE: 'never' } });
  // Its status tells why it stopped reading.
  child.stdin?.on('error', () => {});
  return child;
}

const portOf = ({ port }: SshSettings) => (port ? ['-p', String(port)] : []);

export const loginArguments = (settings: SshSettings, command: string): string[] => [
  ...OPTIONS,
  ...portOf(settings),
  '--',
  settings.destination,
  command,
];

/** For a failure's sentences. */
export const namesOf = (settings: SshSettings) => ({
  host: settings.destination,
  command: ['ssh', ...portOf(settings), settings.destination].join(' '),
});

/** From what ssh wrote before it gave up, which it never translates. */
export function explainSsh(stderr: string, settings: SshSettings): FailureError {
  const names = namesOf(settings);
  if (/HOST IDENTIFICATION HAS CHANGED|REVOKED HOST KEY/.test(stderr))
    return failures.hostKeyChanged.error(names);
  if (/^Host key verification failed/m.test(stderr)) return failures.hostKeyUnknown.error(names);
  if (/: Permission denied \(|Too many authentication failures/.test(stderr))
    return failures.keyRefused.error(names);
  const reason = stderr
    .trim()
    .split('\n')
    .at(-1)!
    .replace(/^ssh: |\.$/g, '');
  return failures.sshAway.error({ ...names, reason: reason || 'the connection ended' });
}
