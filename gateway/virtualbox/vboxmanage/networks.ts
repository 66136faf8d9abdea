import type { NetworkKind } from '../../../protocol/api/networks.ts';
import { hostOnlyDriverMissing, subnetForbidden } from '../../../protocol/failures/networks.ts';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { Subnet } from '../../../protocol/virtualbox/subnet.ts';
import type { HostNetwork, Networks } from '../capabilities/networks.ts';
import { hasCode } from '../error.ts';
import { splitLongList } from './lists.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';

const ADDRESS = /^\d+(\.\d+){3}$/;

/** The values of each entry of a list, in their order, since labels may be translated. */
const entriesOf = (list: string): string[][] =>
  list
    .split(/\n{2,}/)
    .map((entry) => [...entry.matchAll(/^\S[^:\n]*: +(.*)/gm)].map(([, value]) => value!))
    .filter((values) => values.length > 0);

function subnetIn(values: readonly string[]): Subnet | undefined {
  const [address = '', mask = ''] = values.filter((value) => ADDRESS.test(value));
  return address === '0.0.0.0' ? undefined : Subnet.of(address, mask);
}

/** The VMs, of `list --long vms`, with an adapter on a network of this name that is not plainly of another kind. */
function usersOf(vms: ReadonlyMap<string, string>, kind: NetworkKind, name: string): string[] {
  const otherKinds = [
    'Internal Network',
    'Bridged Interface',
    kind === 'nat' ? 'Host-only Interface' : 'NAT Network',
  ];
  const isOnIt = (adapter: string) =>
    adapter.includes(` '${name}', `) && !otherKinds.some((other) => adapter.includes(`${other} '${name}', `));
  return [...vms].filter(([, text]) => text.match(/^\S+ \d+: +MAC.*/gm)?.some(isOnIt)).map(([id]) => id);
}

export function networks(vboxmanage: VBoxManage): Networks {
  const list = async (what: string) => entriesOf(await vboxmanage.run(['list', what]));
  const namesIn = async (what: string) => (await list(what)).map(([name]) => name!);

  async function remove(kind: NetworkKind, name: string): Promise<void> {
    if (kind === 'nat') return void (await vboxmanage.run(['natnetwork', 'remove', '--netname', name]));
    await vboxmanage.run(['hostonlyif', 'remove', name], asLongCall()).catch(nameMissingDriver);
    await removeDhcpServer(name);
  }

  /** It outlives its interface, and would serve the next one of that name. There may be none. */
  const removeDhcpServer = (name: string) =>
    vboxmanage.run(['dhcpserver', 'remove', '--network', `HostInterfaceNetworking-${name}`]).catch(() => {});

  /** VirtualBox keeps a network whose settings it has refused. */
  const undoing = (kind: NetworkKind, name: string) => async (error: unknown) => {
    await remove(kind, name).catch(() => {});
    throw error;
  };

  async function configureHostOnly(name: string, subnet: Subnet, dhcp: boolean): Promise<void> {
    const netmask = ['--netmask', subnet.mask];
    await vboxmanage
      .run(['hostonlyif', 'ipconfig', name, '--ip', subnet.at(1), ...netmask])
      .catch((error) => {
        throw /E_ACCESSDENIED/.test(error.message) || hasCode(error, 'access-denied')
          ? subnetForbidden.error({ subnet: String(subnet) })
          : error;
      });
    await removeDhcpServer(name);
    if (!dhcp) return;
    const range = { '--server-ip': subnet.at(2), '--lower-ip': subnet.at(3), '--upper-ip': subnet.at(-2) };
    await vboxmanage.run(['dhcpserver', 'add', '--interface', name, ...flags(range), ...netmask, '--enable']);
  }

  return {
    async list() {
      const [nat, hostOnly, servers] = await Promise.all(['natnets', 'hostonlyifs', 'dhcpservers'].map(list));
      if (nat!.length + hostOnly!.length === 0) return [];
      const vms = splitLongList(await vboxmanage.run(['list', '--long', 'vms']));
      const found: Omit<HostNetwork, 'users'>[] = [
        ...nat!.map(([name = '', ...values]) => {
          const at = values.findIndex((value) => Subnet.parse(value));
          return { kind: 'nat' as const, name, subnet: values[at], dhcp: values[at + 2] === 'Yes' };
        }),
        ...hostOnly!.map(([name = '', ...values]) => {
          const subnet = subnetIn(values)?.toString();
          const dhcp = servers!.some((server) => server[0] === values.at(-1) && server[5] === 'Yes');
          return { kind: 'host-only' as const, name, subnet, dhcp };
        }),
      ];
      return found.map((network) => ({ ...network, users: usersOf(vms, network.kind, network.name) }));
    },

    async names() {
      const [nat = [], hostOnly = [], bridged = [], internal] = await Promise.all([
        ...['natnets', 'hostonlyifs', 'bridgedifs'].map(namesIn),
        list('intnets').then((entries) => entries.flat()),
      ]);
      return { nat, hostOnly, bridged, internal: internal ?? [] };
    },

    async interfaces() {
      return (await Promise.all(['hostonlyifs', 'bridgedifs'].map(list)))
        .flat()
        .flatMap(([name = '', ...values]) => {
          const subnet = subnetIn(values);
          return subnet ? { name, subnet } : [];
        });
    },

    async addNat(name, subnet, dhcp) {
      const options = flags({
        '--netname': name,
        '--network': String(subnet),
        '--dhcp': dhcp ? 'on' : 'off',
      });
      await vboxmanage.run(['natnetwork', 'add', ...options, '--enable']).catch((error) => {
        // One that someone else has made meanwhile is not ours to remove.
        if (/already exists/.test(error.message)) throw error;
        return undoing('nat', name)(error);
      });
    },

    async addHostOnly(subnet, dhcp) {
      const said = await vboxmanage.run(['hostonlyif', 'create'], asLongCall()).catch(nameMissingDriver);
      const name = /'(.+)'/.exec(said)?.[1];
      if (!name) throw notUnderstood.error({ request: 'VBoxManage hostonlyif create' });
      await configureHostOnly(name, subnet, dhcp).catch(undoing('host-only', name));
      return name;
    },

    remove,
  };
}

function nameMissingDriver(error: Error): never {
  throw error.message.includes('/dev/vboxnetctl') ? hostOnlyDriverMissing.error() : error;
}
