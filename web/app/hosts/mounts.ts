import { computed, signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { machines } from '../machines/store.ts';
import { onDemand } from '../on-demand.tsx';
import type { HostProps } from '../props.ts';
import { administers } from '../session.ts';
import type { Tab } from '../ui/tabs.tsx';

/** As the gateway last named them. One without VMs shows in no list of machines. */
export const knownHosts = signal<readonly HostSummary[]>([]);

export const mayCreateOn = ({ permissions, createsIn }: HostSummary): boolean =>
  Boolean(permissions?.includes('create') || createsIn?.length);

export const mayCreate = computed(() => knownHosts.value.some(mayCreateOn));

export const listsHosts = (): boolean =>
  administers() && (knownHosts.value.length > 0 || [...(machines.value?.values() ?? [])].some(isVm));

export const hostTab = (
  path: string,
  title: string,
  load: () => Promise<ComponentType<HostProps>>,
  when: (host: HostSummary) => boolean = () => true,
): Tab<HostProps> => ({ path, title, when: ({ host }) => when(host), content: onDemand(load) });
