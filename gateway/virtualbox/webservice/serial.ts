import type { SerialPort } from '../../../protocol/api/virtualbox.ts';
import { SERIAL_PORT_NUMBERS } from '../capabilities/serial.ts';
import type { Ref } from './logon.ts';
import { otherwise } from './operations.ts';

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
