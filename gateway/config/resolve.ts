import { isDeepStrictEqual } from 'node:util';
import { newSecret } from '../base/secrets.ts';
import { parseHost } from './address.ts';
import { ConfigError } from './config-error.ts';
import { formatDisplay } from './display.ts';
import type { Config } from './schema.ts';
import type { Display, HostSettings, MachineOptions, Settings, Target } from './settings.ts';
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
  addresses: readonly Display[],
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
    const base = `${address.host.replaceAll(/[^\w.-]/g, '_')}-${address.port}`;
    // Two .rdp files may name one server, each with its own user.
    const isTaken = (id: string) => targets.has(id) && !isDeepStrictEqual(targets.get(id)!.address, address);
    let id = base;
    for (let count = 2; isTaken(id); count++) id = `${base}-${count}`;
    if (!targets.has(id)) targets.set(id, { id, name: address.name ?? formatDisplay(address), address });
  }

  const remote = remoteHosts(virtualbox);
  const nothingNamed = targets.size + remote.length === 0 && !demo;
  const local = localHosts(virtualbox, nothingNamed, locate);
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
  { local, vboxmanage, name, teleportAddress, isoFolders, allowedFolders }: Config['virtualbox'],
  byDefault: boolean,
  locate: typeof findVBoxManage,
): HostSettings[] {
  if (!(local ?? (vboxmanage !== undefined || byDefault))) return [];
  const program = vboxmanage ?? locate();
  if (program)
    return [{ ...localHost(program, isoFolders), ...(name && { name }), teleportAddress, allowedFolders }];
  if (!local) return [];
  throw new ConfigError(
    'virtualbox.local: VBoxManage was not found. Install VirtualBox, or give its path as virtualbox.vboxmanage.',
  );
}

const remoteHosts = ({ hosts }: Config['virtualbox']): HostSettings[] =>
  Object.entries(hosts).map(([id, { name = id, url, username, password, ca, address, ...rest }]) => {
    const { hostname } = new URL(url);
    const via = { url, username, password, ca };
    return { id, name, via, address: address ?? parseHost(hostname) ?? hostname, ...rest };
  });
