import { Wrench } from 'lucide-preact';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { SerialPortSummary } from '../../../protocol/api/serial.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import type { MachineProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Callout } from '../ui/status.tsx';
import { isBusy, run } from '../virtualbox/tasks.ts';
import type { SerialSocket } from './serial-socket.ts';

interface NoticeProps extends MachineProps {
  port: SerialPortSummary;
  status: SerialSocket['status']['value'];
}

/** Why the port is not connected, or is not private, with the offer to set it up. */
export function PortNotice({ machine, port, status }: NoticeProps) {
  const problem = typeof status === 'string' ? port.warning : status;
  if (!problem) return null;
  const isWarning = problem === port.warning;
  return (
    <Callout
      tone={isWarning ? 'warning' : 'neutral'}
      alert={!isWarning}
      message={problem.message}
      nextStep={problem.nextStep}
    >
      {port.canSetUp && isVm(machine) && (
        <Button icon={Wrench} busy={isBusy(machine)} onClick={() => setUp(machine, port)}>
          Set up COM{port.number}
        </Button>
      )}
    </Callout>
  );
}

async function setUp(vm: VmSummary, { number, connectedTo }: SerialPortSummary): Promise<void> {
  const agreed =
    connectedTo === undefined ||
    (await confirm({
      title: `Set up COM${number} of “${vm.name}”?`,
      message: `It will no longer be connected to ${connectedTo}.`,
      action: 'Set up',
    }));
  if (agreed) await run(vm, 'PUT /api/machines/:id/serial/:port', { port: number });
}
