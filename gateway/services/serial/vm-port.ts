import type { Duplex } from 'node:stream';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { portNotListening, portShared, serialVmStopped } from '../../../protocol/failures/serial.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { isLoopback } from '../../config/address.ts';
import type { Address, SerialAddress } from '../../config/settings.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { isGatewayPath, isInherited } from '../../virtualbox/display/serial-sockets.ts';
import { Vm } from '../../virtualbox/vm.ts';
import { dialPort } from './dial.ts';

/** Connects to a VM's serial port, unless another VM may be what answers there. */
export async function dialVmPort(
  vm: Vm,
  number: number,
  address: SerialAddress,
  machines: readonly Machine[],
  lifetime: Lifetime,
): Promise<Duplex> {
  const { backend, problem } = vm.host;
  if (!isLive(vm.info.state)) throw new FailureError(problem ?? serialVmStopped());
  const open = backend.serial?.open;
  if (open) return dialPort(address, lifetime, async () => open(vm.uuid, number));

  const socket = await ('path' in address
    ? dialSocket(vm, number, address.path, lifetime)
    : dialTcp(vm, address, machines, lifetime));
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

/** On one computer a port has one listener, but a tunnelled host shares its address with another. */
async function dialTcp(
  vm: Vm,
  address: Address,
  machines: readonly Machine[],
  lifetime: Lifetime,
): Promise<Duplex> {
  const isThere = (host: string) => host === address.host || (isLoopback(host) && isLoopback(address.host));
  const path = String(address.port);
  for (const other of vm.host.backend.computer ? [] : machines) {
    if (!(other instanceof Vm) || other.host === vm.host || !isThere(other.host.settings.address)) continue;
    if (!isLive(other.info.state)) continue;
    const { serialPorts } = await other.details();
    if (serialPorts.some((port) => port.mode === 'tcpserver' && port.path === path))
      throw portShared.error({ path });
  }
  return dialPort(address, lifetime, vm.host.backend.connect);
}
