import type { Command } from 'commander';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { table } from '../table.ts';
import { onGateway } from './action.ts';
import { inGroup } from './remote.ts';

export function addListCommand(vm: Command): void {
  onGateway(
    vm
      .command('list')
      .description('list the machines')
      .option('--group <path>', 'only those in this group, or below it'),
    async (remote, { group }: { group?: string }) => {
      const all = await remote.api.request('GET /api/machines');
      for (const { name, problem } of await remote.api.request('GET /api/hosts')) {
        if (problem) remote.warn(`${name}: ${problem.message} ${problem.nextStep}`);
      }
      const machines = group === undefined ? all : inGroup(all, group);
      const rows = machines.map((each) => {
        const { name, state, groups = [], id } = each;
        return [name, state, isVm(each) ? each.host : '', groups.join(', '), id];
      });
      return { json: machines, text: table(['NAME', 'STATE', 'HOST', 'GROUPS', 'ID'], rows) };
    },
  );
}
