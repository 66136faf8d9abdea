import type { NetworkKind } from '../../protocol/api/networks.ts';
import type { HostNetwork, Networks } from '../virtualbox/capabilities/networks.ts';

export function demoNetworks(): Networks {
  let networks: HostNetwork[] = [
    { kind: 'nat', name: 'Lab', subnet: '10.0.2.0/24', dhcp: true, users: [] },
    { kind: 'host-only', name: 'vboxnet0', subnet: '192.168.56.0/24', dhcp: true, users: [] },
  ];
  let made = 0;
  const namesOf = (kind: NetworkKind) =>
    networks.filter((each) => each.kind === kind).map(({ name }) => name);
  return {
    list: async () => networks,
    names: async () => ({
      nat: namesOf('nat'),
      hostOnly: namesOf('host-only'),
      bridged: ['eth0'],
      internal: [],
    }),
    interfaces: async () => [],
    async addNat(name, subnet, dhcp) {
      networks.push({ kind: 'nat', name, subnet: String(subnet), dhcp, users: [] });
    },
    async addHostOnly(subnet, dhcp) {
      const name = `vboxnet${++made}`;
      networks.push({ kind: 'host-only', name, subnet: String(subnet), dhcp, users: [] });
      return name;
    },
    async remove(kind, name) {
      networks = networks.filter((each) => each.kind !== kind || each.name !== name);
    },
  };
}
