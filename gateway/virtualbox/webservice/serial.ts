import type { SerialPort } from '../../../protocol/virtualbox/api.ts';
import { SERIAL_PORT_NUMBERS, SERIAL_PORT_RESOURCES, type SerialPorts } from '../capabilities/serial.ts';
import type { Ref } from './logon.ts';
import { otherwise } from './operations.ts';
import type { WebService } from './service.ts';

export const serial = (service: WebService): SerialPorts => ({
  configure(id, { number, mode, path }) {
    return service.change(id, async (mutable) => {
      const port = await mutable.open('ISerialPort', 'getSerialPort', { slot: number - 1 });
      if (!(await port.is('enabled'))) {
        const { ioBase, irq } = SERIAL_PORT_RESOURCES[number - 1]!;
        const before71 = /^([56]|7_0)/.test(await mutable.logon.virtualBox.get('APIVersion'));
        await port.set({ enabled: true, [before71 ? 'IOBase' : 'IOAddress']: ioBase, IRQ: irq });
      }
      // A running VM acts on each setting at once, and a mode is refused until it has a path.
      await port.set({ hostMode: 'Disconnected' });
      await port.set({ path, server: true, hostMode: mode === 'server' ? 'HostPipe' : 'TCP' });
    });
  },
});

export async function readSerialPorts(machine: Ref): Promise<SerialPort[]> {
  const serialPorts: SerialPort[] = [];
  for (const number of SERIAL_PORT_NUMBERS) {
    const port = await readSerialPort(machine, number).catch(otherwise(undefined));
    if (port) serialPorts.push(port);
  }
  return serialPorts;
}

async function readSerialPort(machine: Ref, number: number): Promise<SerialPort | undefined> {
  const port = await machine.open('ISerialPort', 'getSerialPort', { slot: number - 1 });
  if (!(await port.is('enabled'))) return undefined;
  const end = (await port.is('server')) ? 'server' : 'client';
  const modes: Record<string, SerialPort['mode']> = {
    HostPipe: end,
    TCP: `tcp${end}`,
    RawFile: 'file',
    HostDevice: 'device',
  };
  const mode = modes[await port.get('hostMode')];
  return mode ? { number, mode, path: await port.get('path') } : { number, mode: 'disconnected', path: '' };
}
