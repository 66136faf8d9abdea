import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { machines } from '../machines/store.ts';
import type { HostProps } from '../props.ts';
import { Status } from '../ui/status.tsx';

const STATUSES = {
  connecting: { tone: 'accent', label: 'Connecting' },
  online: { tone: 'success', label: 'Online' },
  unreachable: { tone: 'danger', label: 'Unreachable' },
} as const;

/** The line under a host's name. */
export function HostState({ host }: HostProps) {
  const { tone, label } = STATUSES[host.status];
  const vms = [...(machines.value?.values() ?? [])].filter(isVm).filter((vm) => vm.host === host.id);
  const live = vms.filter(({ state }) => isLive(state)).length;
  const facts = [
    host.version && `VirtualBox ${host.version}`,
    host.status === 'online' && `${vms.length} ${vms.length === 1 ? 'VM' : 'VMs'}`,
    live > 0 && `${live} on`,
  ];
  return (
    <>
      <Status tone={tone}>{label}</Status>
      <span class="muted small">{facts.filter(Boolean).join(', ')}</span>
    </>
  );
}
