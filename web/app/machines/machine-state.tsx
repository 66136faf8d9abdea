import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import type { MachineProps } from '../props.ts';
import { Status } from '../ui/status.tsx';
import { describeState } from './state.ts';

/** The line under a machine's name: its state, and what it is. */
export function MachineState({ machine }: MachineProps) {
  const { label, tone } = describeState(machine);
  const what = isVm(machine) ? machine.osType : machine.kind === 'demo' && 'A simulated guest';
  return (
    <>
      <Status tone={tone}>{label}</Status>
      {what && <span class="muted small">{what}</span>}
    </>
  );
}
