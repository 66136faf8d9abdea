import { isIPv6 } from 'node:net';
import { refuse } from './config-error.ts';
import type { HostSettings } from './settings.ts';

export interface SshAddress {
  readonly user?: string | undefined;
  readonly sshHost: string;
  readonly port?: number | undefined;
}

export const isSshUrl = (text: string): boolean => /^ssh:/i.test(text);

/** Neither name can be taken for an option, or means anything to the shell that runs a ProxyCommand. */
export function parseSshUrl(text: string): SshAddress {
  const { user, name, v6, port } =
    /^ssh:\/\/(?:(?<user>\w[\w.@-]*)@)?(?:(?<name>\w[\w.-]*)|\[(?<v6>[^\]]+)\])(?::(?<port>[1-9]\d*))?\/?$/i.exec(
      text,
    )?.groups ?? {};
  const sshHost = name ?? (v6 && isIPv6(v6) ? v6 : undefined);
  if (!sshHost || Number(port) > 65535)
    return refuse('Write ssh://host, ssh://user@host or ssh://user@host:port, with no password or path.');
  return { user, sshHost, port: port ? Number(port) : undefined };
}

/** Its VMs are reached on its own loopback, and other hosts reach it by its name. */
export const throughSsh = (
  { user, sshHost, port }: SshAddress,
  vboxmanage = 'VBoxManage',
): Pick<HostSettings, 'via' | 'address' | 'teleportAddress'> => ({
  via: { destination: user ? `${user}@${sshHost}` : sshHost, port, vboxmanage },
  address: '127.0.0.1',
  teleportAddress: sshHost,
});
