import type { Command } from 'commander';
import { noSuchNetwork } from '../../../protocol/failures/networks.ts';
import { table } from '../table.ts';
import { onGateway } from './action.ts';
import type { Remote } from './remote.ts';
import { hostOption, type OnHost, outcome } from './storage.ts';

type AddOptions = OnHost & { dhcp: boolean };

export function addNetworkCommands(vm: Command): void {
  const network = vm
    .command('network')
    .description("list, add and remove a host's NAT and host-only networks");
  const command = (name: string, description: string) =>
    network.command(name).description(description).addOption(hostOption());
  const addressed = (adding: Command) =>
    adding.argument('<subnet>', 'such as 192.168.57.0/24').option('--no-dhcp', 'hand out no addresses');

  onGateway(command('list', 'list them, with what uses each'), async (remote, { host }: OnHost) => {
    const all = await remote.api.request('GET /api/hosts/:host/networks', {
      host: (await remote.host(host)).id,
    });
    const rows = all.map(({ name, kind, subnet = '', dhcp, usedBy }) => [
      ...[name, kind, subnet, dhcp ? 'on' : 'off'],
      usedBy.map((each) => each.name).join(', '),
    ]);
    return { json: all, text: table(['NAME', 'KIND', 'SUBNET', 'DHCP', 'USED BY'], rows) };
  });
  onGateway(
    addressed(command('add-nat', 'create a NAT network').argument('<name>')),
    (remote, name: string, subnet: string, options: AddOptions) =>
      add(remote, { kind: 'nat', name }, subnet, options),
  );
  onGateway(
    addressed(command('add-host-only', 'create a host-only network, which VirtualBox names')),
    (remote, subnet: string, options: AddOptions) => add(remote, { kind: 'host-only' }, subnet, options),
  );
  onGateway(
    command('remove', 'remove one that no VM uses').argument('<name>'),
    async (remote, name: string, options: OnHost) => {
      const { id: host } = await remote.host(options.host);
      const all = await remote.api.request('GET /api/hosts/:host/networks', { host });
      const kind = all.find((each) => each.name === name)?.kind;
      if (!kind) throw noSuchNetwork.error();
      const task = remote.api.request('DELETE /api/hosts/:host/networks/:kind/:name', { host, kind, name });
      return outcome(remote, name, task, () => 'removed');
    },
  );
}

async function add(
  remote: Remote,
  named: { kind: 'nat'; name: string } | { kind: 'host-only' },
  subnet: string,
  { host, dhcp }: AddOptions,
) {
  const input = { host: (await remote.host(host)).id, body: { ...named, subnet, dhcp } };
  return outcome(
    remote,
    subnet,
    remote.api.request('POST /api/hosts/:host/networks', input),
    ({ name }) => `created ${name}`,
  );
}
