import { isDeepStrictEqual } from 'node:util';
import { newSecret } from '../base/secrets.ts';
import { parseHost } from './address.ts';
import { ConfigError } from './config-error.ts';
import { formatDisplay } from './display.ts';
import type { Config } from './schema.ts';
import type { Display, HostSettings, MachineOptions, Settings, Target } from './settings.ts';
import { type SshAddress, throughSsh } from './ssh.ts';
import { findVBoxManage, localHost } from './vboxmanage.ts';

const BUILT_IN_OPTIONS: MachineOptions = {
  record: 'on-demand',
  fastUpdates: true,
  videoRedirection: false,
  allowStandardSecurity: false,
  deny: [],
};

/** Fills in what the operator left open. A section that needs nothing of the kind passes through. */
export function resolveSettings(
  config: Config,
  addresses: readonly (Display | SshAddress)[],
  locate = findVBoxManage,
): Settings {
  const { listen, token, demo, virtualbox, targets: _, policy, defaults, vms, ...sections } = config;
  const options = new Map(Object.entries(vms).map(([uuid, chosen]) => [uuid.toLowerCase(), chosen]));
  const targets = new Map<string, Target>();
  for (const [id, { name = id, groups, address, serial, ...chosen }] of Object.entries(config.targets)) {
    targets.set(id, { id, name, groups, address, serial });
    options.set(id, chosen);
  }
  for (const address of addresses) {
    if ('sshHost' in address) continue;
    // Two .rdp files may name one server, each with its own user.
    const isTaken = (id: string) => targets.has(id) && !isDeepStrictEqual(targets.get(id)!.address, address);
    const id = freeId(`${idFrom(address.host)}-${address.port}`, isTaken);
    if (!targets.has(id)) targets.set(id, { id, name: address.name ?? formatDisplay(address), address });
  }

  const remote = remoteHosts(virtualbox);
  const nothingNamed = targets.size + remote.length + addresses.length === 0 && !demo;
  const local = localHosts(virtualbox, nothingNamed, locate);
  const sshAddresses = addresses.filter((address) => 'sshHost' in address);
  addSshHosts(remote, sshAddresses, local.length > 0 ? [] : virtualbox.isoFolders);
  return {
    ...sections,
    ...listen,
    token: token ?? newSecret(),
    tokenIsRandom: token === undefined,
    targets: [...targets.values()],
    virtualBoxHosts: [...local, ...remote],
    demo: demo ?? (nothingNamed && local.length === 0),
    demoHost: demo ?? false,
    ...policy,
    optionsFor(id) {
      // A VM's copy on another host has the id UUID.HOST, and which of them is the copy may change.
      const own = options.get(targets.has(id) ? id : id.split('.')[0]!);
      return {
        ...BUILT_IN_OPTIONS,
        ...defaults,
        ...own,
        credentials: own?.credentials ?? defaults.credentials,
      };
    },
  };
}

function localHosts(
  { local, vboxmanage, id, name, teleportAddress, isoFolders, allowedFolders }: Config['virtualbox'],
  byDefault: boolean,
  locate: typeof findVBoxManage,
): HostSettings[] {
  if (!(local ?? (vboxmanage !== undefined || byDefault))) return [];
  const program = vboxmanage ?? locate();
  if (program)
    return [
      {
        ...localHost(program, isoFolders),
        ...(id && { id, idIsChosen: true }),
        ...(name && { name }),
        teleportAddress,
        allowedFolders,
      },
    ];
  if (!local) return [];
  throw new ConfigError(
    'virtualbox.local: VBoxManage was not found. Install VirtualBox, or give its path as virtualbox.vboxmanage.',
  );
}

const remoteHosts = ({ hosts }: Config['virtualbox']): HostSettings[] =>
  Object.entries(hosts).map(
    ([id, { name = id, url, vboxmanage, username, password, ca, address, ...rest }]) => {
      if (typeof url !== 'string') {
        const ssh = throughSsh(url, vboxmanage);
        return { id, name, ...ssh, ...rest, teleportAddress: rest.teleportAddress ?? ssh.teleportAddress };
      }
      const { hostname } = new URL(url);
      const via = { url, username, password, ca };
      return { id, name, via, address: address ?? parseHost(hostname) ?? hostname, ...rest };
    },
  );

/** Adds the hosts of the command line. Their ids follow their names, and `--iso-dir` is theirs unless it is the local host's. */
function addSshHosts(
  hosts: HostSettings[],
  addresses: readonly SshAddress[],
  isoFolders: readonly string[],
): void {
  for (const address of addresses) {
    const ssh = throughSsh(address);
    if (hosts.some(({ via }) => isDeepStrictEqual(via, ssh.via))) continue;
    const name = address.sshHost;
    const id = freeId(idFrom(name), (each) => each === 'local' || hosts.some(({ id }) => id === each));
    hosts.push({ id, name: id === idFrom(name) ? name : id, ...ssh, isoFolders });
  }
}

export const idFrom = (host: string) => host.replaceAll(/[^\w.-]/g, '_');

export function freeId(base: string, isTaken: (id: string) => boolean): string {
  let id = base;
  for (let count = 2; isTaken(id); count++) id = `${base}-${count}`;
  return id;
}
