/** The parts that `features.ts` mounts. Their code is fetched only where there is a VM. */
import type { ComponentType } from 'preact';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { machines } from '../machines/store.ts';
import { onDemand } from '../on-demand.tsx';
import type { MachineProps } from '../props.ts';
import type { VmProps } from './vm-props.ts';

type Parts = typeof import('./parts.ts');

const forVm = (choose: (parts: Parts) => ComponentType<VmProps>) =>
  onDemand<MachineProps>(
    async () => {
      const Part = choose(await import('./parts.ts'));
      return ({ machine }) => isVm(machine) && <Part key={machine.id} vm={machine} />;
    },
    ({ machine }) => isVm(machine),
  );

export const vmParts = {
  thumbnail: forVm((parts) => parts.Thumbnail),
  actions: forVm((parts) => parts.CardActions),
  cardNotices: forVm((parts) => parts.CardNotices),
  toolbar: forVm((parts) => parts.ToolbarMenu),
  warning: forVm((parts) => parts.ConsoleWarning),
  banner: forVm((parts) => parts.ConsoleBanner),
  remedies: forVm((parts) => parts.Remedies),
  details: forVm((parts) => parts.DetailSections),
  dialogs: onDemand(
    async () => (await import('./parts.ts')).Dialogs,
    () => [...(machines.value?.values() ?? [])].some(isVm),
  ),
  hostNotices: onDemand(async () => (await import('./hosts.tsx')).HostNotices),
};
