import { createHash } from 'node:crypto';
import { dirname, posix } from 'node:path';
import type { SerialPortSummary } from '../../../protocol/serial/api.ts';
import type { Problem, SerialPort } from '../../../protocol/virtualbox/api.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Settings } from '../../config/settings.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { HostConnection } from '../../virtualbox/backend.ts';
import { SERIAL_PORT_NUMBERS } from '../../virtualbox/capabilities/serial.ts';
import { Vm, type VmTask } from '../../virtualbox/vm.ts';
import type { PortAddress } from './wire.ts';

/** The least that `sockaddr_un` holds, which is on macOS. */
const MAX_SOCKET_PATH_BYTES = 103;
/** A saved state fixes the hardware, and so does a running VM. */
const STATES_THAT_TAKE_HARDWARE = ['poweroff', 'aborted', 'teleported'];

/** Has an address, or else a problem. */
export interface Port extends SerialPortSummary {
  readonly address?: PortAddress;
}

export async function listPorts(machine: Machine, { targets }: Pick<Settings, 'targets'>): Promise<Port[]> {
  if (machine instanceof Vm) {
    const { serialPorts } = await machine.details();
    return SERIAL_PORT_NUMBERS.map((number) => {
      const setting = serialPorts.find((port) => port.number === number);
      const { open } = machine.host.backend.serial;
      if (open && setting)
        return { number, address: { open: () => open(machine.uuid, number) }, canSetUp: false };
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
  host: HostConnection,
): Port {
  // A path from a web service means a file over there, and must not make the gateway open one of its own.
  const isLocal = host.backend.computer !== undefined;
  const { mode, path = '' } = setting ?? {};
  if (mode === 'server' && isLocal) return { number, address: { path }, canSetUp: false };

  const canSetUp = isLocal && (STATES_THAT_TAKE_HARDWARE.includes(state) || (isLive(state) && !!setting));
  const connectedTo = mode && mode !== 'disconnected' ? `${MODE_NAMES[mode]} ${path}` : undefined;
  const setUp = canSetUp
    ? 'Set it up as a socket or pipe on this computer.'
    : 'Shut the VM down, and then set it up as a socket or pipe.';
  const port = { number, canSetUp, connectedTo };

  if (mode === 'tcpserver' && /^[1-9]\d*$/.test(path) && Number(path) <= 65535) {
    const warning = {
      message: `COM${number} listens on TCP port ${path} of every interface, with no password.`,
      nextStep: isLocal ? setUp : 'Let a firewall on its host admit only the gateway.',
    };
    return { ...port, warning, address: { host: host.settings.address, port: Number(path) } };
  }
  const condition = connectedTo
    ? `is connected to ${connectedTo}`
    : mode
      ? 'is not connected'
      : 'is switched off';
  const nextStep = isLocal
    ? setUp
    : "In the VM's settings on its host, make it a TCP server, and let a firewall admit only the gateway.";
  return { ...port, problem: { message: `COM${number} ${condition}.`, nextStep } };
}

const MODE_NAMES: Record<Exclude<SerialPort['mode'], 'disconnected'>, string> = {
  server: "its host's socket or pipe",
  client: "another program's socket or pipe",
  tcpserver: 'TCP port',
  tcpclient: 'the TCP server',
  file: 'the file',
  device: 'the device',
};

/** Only a VM that runs is dialled: a stopped one's socket or TCP port may be its clone's by now. */
export function whyNotRunning(machine: Machine): Problem | undefined {
  if (!(machine instanceof Vm) || isLive(machine.info.state)) return undefined;
  return (
    machine.host.problem ?? {
      message: 'The VM is not running.',
      nextStep: 'Its serial console connects when it does.',
    }
  );
}

/** Connects the port to a socket in a folder that only this user can enter, or to a pipe on Windows. */
export async function setUpPort(
  vm: Vm,
  number: number,
  settings: Pick<Settings, 'targets' | 'dataDir'>,
): Promise<VmTask> {
  vm.requireIdle();
  await vm.refresh();
  const { canSetUp, problem, warning } = (await listPorts(vm, settings))[number - 1]!;
  const obstacle = problem ?? warning;
  if (obstacle && !canSetUp) throw new HttpError(409, obstacle.message, obstacle.nextStep);

  const path = privatePath(vm.uuid, number, settings.dataDir, process.platform);
  return {
    kind: 'serial.set-up',
    label: 'Setting up the serial port',
    parameters: { port: number },
    async run(backend) {
      if (!obstacle) return;
      if (process.platform !== 'win32') await backend.computer?.makePrivateFolder(dirname(path));
      await backend.serial.configure(vm.uuid, { number, mode: 'server', path });
    },
  };
}

export function privatePath(
  uuid: string,
  number: number,
  dataDir: string,
  platform: NodeJS.Platform,
): string {
  if (platform === 'win32') return `\\\\.\\pipe\\vrdp-web-${uuid}-com${number}`;
  const shortId = createHash('sha256').update(uuid).digest('hex').slice(0, 12);
  const path = posix.join(dataDir, 'serial', `${shortId}-com${number}`);
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path;
  throw new HttpError(
    409,
    "The data folder's path is too long for a socket.",
    'Start the gateway with a shorter --data-dir.',
  );
}
