import type { SerialPortSummary } from '../../../protocol/api/serial.ts';
import type { SerialPort } from '../../../protocol/api/virtualbox.ts';
import * as failures from '../../../protocol/failures/serial.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { SerialAddress, Settings } from '../../config/settings.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { HostConnection } from '../../virtualbox/backend.ts';
import { SERIAL_PORT_NUMBERS } from '../../virtualbox/capabilities/serial.ts';
import { Vm } from '../../virtualbox/vm.ts';

/** A saved state fixes the hardware, and so does a running VM. */
const STATES_THAT_TAKE_HARDWARE = ['poweroff', 'aborted', 'teleported'];

/** By whether the gateway can set the port up now, once the VM is off, or never. */
const ADVICE = {
  now: {
    off: failures.portOff,
    disconnected: failures.portDisconnected,
    taken: failures.portTaken,
    open: failures.portOpen,
  },
  later: {
    off: failures.portOffInUse,
    disconnected: failures.portDisconnectedInUse,
    taken: failures.portTakenInUse,
    open: failures.portOpenInUse,
  },
  never: {
    off: failures.portOffElsewhere,
    disconnected: failures.portDisconnectedElsewhere,
    taken: failures.portTakenElsewhere,
    open: failures.portOpenElsewhere,
  },
};

const MODE_NAMES: Record<Exclude<SerialPort['mode'], 'disconnected'>, string> = {
  server: "its host's socket or pipe",
  client: "another program's socket or pipe",
  tcpserver: 'TCP port',
  tcpclient: 'the TCP server',
  file: 'the file',
  device: 'the device',
};

/** Has an address, or else a problem. */
export interface Port extends SerialPortSummary {
  readonly address?: SerialAddress;
}

export async function listPorts(machine: Machine, { targets }: Pick<Settings, 'targets'>): Promise<Port[]> {
  if (machine instanceof Vm) {
    const { serialPorts } = await machine.details();
    return SERIAL_PORT_NUMBERS.map((number) => {
      const setting = serialPorts.find((port) => port.number === number);
      return judgePort(number, setting, machine.info.state, machine.host);
    });
  }
  const address = targets.find(({ id }) => id === machine.summary.id)?.serial;
  return address ? [{ number: 1, address, canSetUp: false }] : [];
}

/** What the gateway can do with one of a VM's ports. Without a setting, the port is off. */
export function judgePort(
  number: number,
  setting: SerialPort | undefined,
  state: string,
  { backend, settings }: HostConnection,
): Port {
  const { mode, path = '' } = setting ?? {};
  // A path from a web service means a file over there, and must not make the gateway open one of its own.
  if (mode === 'server' && backend.serial) return { number, address: { path }, canSetUp: false };

  const takesChange = STATES_THAT_TAKE_HARDWARE.includes(state) || (isLive(state) && !!setting);
  const advice = ADVICE[!backend.computer ? 'never' : takesChange ? 'now' : 'later'];
  const port = { number, canSetUp: advice === ADVICE.now };
  if (!mode) return { ...port, problem: advice.off({ number }) };
  if (mode === 'disconnected') return { ...port, problem: advice.disconnected({ number }) };

  const connectedTo = `${MODE_NAMES[mode]} ${path}`;
  if (mode === 'tcpserver' && /^[1-9]\d*$/.test(path) && Number(path) <= 65535) {
    const address = { host: settings.address, port: Number(path) };
    return { ...port, connectedTo, address, warning: advice.open({ number, path }) };
  }
  return { ...port, connectedTo, problem: advice.taken({ number, mode, path }) };
}
