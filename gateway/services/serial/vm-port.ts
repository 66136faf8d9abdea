import { hostname } from 'node:os';
import type { Duplex } from 'node:stream';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { portNotListening, portShared, serialVmStopped } from '../../../protocol/failures/serial.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { isLoopback } from '../../config/address.ts';
import type { Address, SerialAddress } from '../../config/settings.ts';
import type { AskAll } from '../../core/cluster/cluster.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { isGatewayPath, isInherited } from '../../virtualbox/display/serial-sockets.ts';
import { Vm } from '../../virtualbox/vm.ts';
import { dialPort } from './dial.ts';

/** A TCP port that a gateway is about to dial for a VM of this host. */
interface Dialling {
  readonly hostId: string;
  /** The name of that gateway's computer. */
  readonly from: string;
  readonly address: Address;
}

export type AskRivals = AskAll<Dialling, boolean>;

/** Connects to a VM's serial port, unless another VM may be what answers there. */
export async function dialVmPort(
  vm: Vm,
  number: number,
  address: SerialAddress,
  askRivals: AskRivals,
  lifetime: Lifetime,
): Promise<Duplex> {
  const { backend, problem } = vm.host;
  if (!isLive(vm.info.state)) throw new FailureError(problem ?? serialVmStopped());
  const open = backend.serial?.open;
  if (open) return dialPort(address, lifetime, async () => open(vm.uuid, number));

  const socket = await ('path' in address
    ? dialSocket(vm, number, address.path, lifetime)
    : dialTcp(vm, address, askRivals, lifetime));
  // It may have stopped a moment ago, and left its path or port to another.
  await requireRunning(vm);
  return socket;
}

async function requireRunning(vm: Vm): Promise<void> {
  await vm.refresh();
  if (!isLive(vm.info.state)) throw serialVmStopped.error();
}

async function dialSocket(vm: Vm, number: number, path: string, lifetime: Lifetime): Promise<Duplex> {
  const { backend } = vm.host;
  const sockets = vm.screen.serialSockets;
  const dial = (at: string, until: Lifetime) => dialPort({ path: at }, until, backend.connect);
  if (!isInherited(path, vm.uuid)) {
    const attempt = lifetime.child();
    try {
      // In this order, whoever has answered is in VirtualBox's list.
      const socket = await dial(path, attempt);
      if (await sockets.isShared(path)) throw portShared.error({ path });
      attempt.add(() => lifetime.end());
      return socket;
    } catch (error) {
      attempt.end();
      if (!isGatewayPath(path) || !isFailure(error, portShared, portNotListening)) throw error;
    }
  }
  // A clone has the socket, has removed it, or is this VM.
  await requireRunning(vm);
  return dial(await sockets.setUp(number), lifetime);
}

async function dialTcp(vm: Vm, address: Address, ask: AskRivals, lifetime: Lifetime): Promise<Duplex> {
  const { backend, settings } = vm.host;
  const answers = backend.computer ? [] : await ask({ hostId: settings.id, from: hostname(), address });
  if (answers.includes(true)) throw portShared.error({ path: String(address.port) });
  return dialPort(address, lifetime, backend.connect);
}

/** On one computer a port has one listener, but a tunnelled host shares its address with another. */
export async function hasRival({ hostId, from, address }: Dialling, machines: readonly Machine[]) {
  const isThere = (host: string) => host === address.host || (isLoopback(host) && isLoopback(address.host));
  for (const other of machines) {
    if (!(other instanceof Vm) || !isLive(other.info.state)) continue;
    const { settings } = other.host;
    if (settings.id === hostId || !isThere(settings.address) || (settings.isLocal && from !== hostname()))
      continue;
    const { serialPorts } = await other.details();
    if (serialPorts.some(({ mode, path }) => mode === 'tcpserver' && path === String(address.port)))
      return true;
  }
  return false;
}
