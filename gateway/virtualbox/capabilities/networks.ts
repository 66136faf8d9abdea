import type { Network, NetworkKind, NetworkNames } from '../../../protocol/api/networks.ts';
import type { Subnet } from '../../../protocol/virtualbox/subnet.ts';

/** `users` are the UUIDs of the VMs that have an adapter on it. */
export type HostNetwork = Omit<Network, 'usedBy'> & { readonly users: readonly string[] };

export interface Networks {
  list(): Promise<HostNetwork[]>;
  /** Of every kind that an adapter can be attached to. */
  names(): Promise<NetworkNames>;
  /** Those of the host that have an IPv4 address, its real ones too. */
  interfaces(): Promise<{ name: string; subnet: Subnet }[]>;
  /** Leaves nothing behind if it fails. */
  addNat(name: string, subnet: Subnet, dhcp: boolean): Promise<void>;
  /** The same. VirtualBox chooses the name, to which this resolves. */
  addHostOnly(subnet: Subnet, dhcp: boolean): Promise<string>;
  remove(kind: NetworkKind, name: string): Promise<void>;
}
