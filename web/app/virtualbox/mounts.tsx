/** The parts that `features.ts` mounts. Their code is fetched only where there is a VM. */
import type { ComponentType } from 'preact';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { machines } from '../machines/store.ts';
import { onDemand } from '../on-demand.tsx';
import type { MachineProps } from '../props.ts';
import { may } from '../session.ts';
import type { Tab } from '../ui/tabs.tsx';
import type { VmProps } from './vm-props.ts';

type Parts = typeof import('./parts.ts');

type Load = () => Promise<ComponentType<VmProps>>;
type When = (vm: VmSummary) => boolean;

const onlyVms =
  (when: When = () => true) =>
  ({ machine }: MachineProps) =>
    isVm(machine) && when(machine);

/** A part for a machine's slot that only a VM has. */
export const vmPart = (load: Load, when?: When) =>
  onDemand<MachineProps>(async () => {
    const Part = await load();
    return ({ machine }) => isVm(machine) && <Part key={machine.id} vm={machine} />;
  }, onlyVms(when));

export const vmTab = (path: string, title: string, load: Load, when?: When): Tab<MachineProps> => ({
  path,
  title,
  when: onlyVms(when),
  content: vmPart(load),
});

const forVm = (choose: (parts: Parts) => ComponentType<VmProps>) =>
  vmPart(async () => choose(await import('./parts.ts')));

export const vmParts = {
  thumbnail: forVm((parts) => parts.Thumbnail),
  actions: forVm((parts) => parts.CardActions),
  cardNotices: forVm((parts) => parts.CardNotices),
  toolbar: forVm((parts) => parts.ToolbarMenu),
  warning: forVm((parts) => parts.ConsoleWarning),
  banner: forVm((parts) => parts.ConsoleBanner),
  remedies: forVm((parts) => parts.Remedies),
  detailNotices: forVm((parts) => parts.DetailNotices),
  details: forVm((parts) => parts.DetailSections),
  dialogs: onDemand(
    async () => (await import('./parts.ts')).Dialogs,
    () => [...(machines.value?.values() ?? [])].some(isVm),
  ),
  selectionMenu: onDemand(
    async () => (await import('./selection/menu.tsx')).SelectionMenu,
    ({ machines }) => machines.some((each) => isVm(each) && (may(each, 'power') || may(each, 'restore'))),
  ),
  hostNotices: onDemand(async () => (await import('./hosts.tsx')).HostNotices),
};
