import { failure } from './failure.ts';

const unreachable = <Message extends string, Step extends string>(
  cause: string,
  message: Message,
  nextStep: Step,
) => failure(`host-unreachable/ssh-${cause}`, { status: 502, message, nextStep });

export const cannotRunSsh = unreachable(
  'program',
  'ssh could not be run ({error}).',
  "Install OpenSSH's client, and put it in the gateway's PATH.",
);

export const sshOnWindows = unreachable(
  'windows',
  "Windows' ssh cannot share one connection among commands.",
  'Run the gateway in WSL, or reach that host through vboxwebsrv.',
);

export const hostKeyUnknown = unreachable(
  'unknown-host-key',
  'The host key of {host} is not known, so it was not trusted.',
  "As the gateway's user, run `{command}` once, and accept the key if its fingerprint is the server's.",
);

export const hostKeyChanged = unreachable(
  'changed-host-key',
  'The host key of {host} has changed, so it was not trusted.',
  'Someone may be in between. If the server has a new key, `{command}` shows how to remove the old one.',
);

export const keyRefused = unreachable(
  'key-refused',
  "{host} refused the gateway's SSH keys.",
  "Make `{command}` work for the gateway's user without a question: add a key with ssh-copy-id, or unlock it with ssh-add.",
);

export const sshAway = unreachable(
  'network',
  '{host} cannot be reached over SSH ({reason}).',
  'Check that it runs, and try `{command}`.',
);

export const shellUnusable = unreachable(
  'shell',
  'The login shell on {host} prints text of its own, or cannot run sh.',
  'See that `{command} sh -c true` prints nothing. The host must be Linux, macOS or a BSD.',
);

export const forwardingRefused = unreachable(
  'forwarding',
  'The SSH server on {host} does not let the gateway reach its ports.',
  'Allow local forwarding there: AllowTcpForwarding and AllowStreamLocalForwarding, and no "restrict" on the key.',
);

export const SSH_FAILURES = [
  cannotRunSsh,
  sshOnWindows,
  hostKeyUnknown,
  hostKeyChanged,
  keyRefused,
  sshAway,
  shellUnusable,
  forwardingRefused,
];
