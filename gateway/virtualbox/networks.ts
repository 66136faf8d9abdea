import type { Network, NetworkKind, NetworkRequest } from '../../protocol/api/networks.ts';
import * as failures from '../../protocol/failures/networks.ts';
import { Subnet } from '../../protocol/virtualbox/subnet.ts';
import { capabilityOf, editorOf } from './capability.ts';
import type { HostTask } from './routes/task.ts';
import { type Caller, namesFor } from './storage/context.ts';
import type { VmHost } from './vm.ts';

const lockOf = ({ settings }: VmHost) => `networks/${settings.id}`;

export async function listNetworks(host: VmHost, caller: Caller): Promise<Network[]> {
  const names = namesFor(caller, host);
  const networks = await capabilityOf(host, 'networks').list();
  return networks.map(({ users, ...network }) => ({ ...network, usedBy: names(users) }));
}

export async function addNetwork(host: VmHost, request: NetworkRequest): Promise<HostTask> {
  const networks = editorOf(host, 'networks');
  const subnet = Subnet.parse(request.subnet)!;
  if (request.kind === 'nat') {
    if ((await networks.names()).nat.includes(request.name))
      throw failures.networkNameTaken.error({ name: request.name });
  } else {
    // Unlike a NAT network, it becomes one of the host's routes.
    const other = (await networks.interfaces()).find((each) => each.subnet.overlaps(subnet));
    if (other)
      throw failures.subnetTaken.error({
        subnet: String(subnet),
        other: String(other.subnet),
        name: other.name,
      });
  }
  return {
    kind: 'network.add',
    label: 'Creating a network',
    parameters: { ...request, subnet: String(subnet) },
    locks: [lockOf(host)],
    async run() {
      if (request.kind === 'host-only') return { name: await networks.addHostOnly(subnet, request.dhcp) };
      await networks.addNat(request.name, subnet, request.dhcp);
      return { name: request.name };
    },
  };
}

export async function removeNetwork(
  host: VmHost,
  kind: NetworkKind,
  name: string,
  caller: Caller,
): Promise<HostTask> {
  const networks = editorOf(host, 'networks');
  const network = (await networks.list()).find((each) => each.kind === kind && each.name === name);
  if (!network) throw failures.noSuchNetwork.error();
  if (network.users.length > 0) {
    const known = namesFor(caller, host)(network.users).map((vm) => vm.name);
    throw failures.networkInUse.error({ name, vms: known.join(', ') || 'a VM' });
  }
  return {
    kind: 'network.remove',
    label: 'Removing a network',
    parameters: { kind, name },
    locks: [lockOf(host)],
    run: () => networks.remove(kind, name),
  };
}
