import type { Duplex } from 'node:stream';
import type { SerialPort } from '../../../protocol/virtualbox/api.ts';

export interface SerialPorts {
  /** For a host whose ports are in the gateway's own process, so that nothing is dialled. */
  open?(id: string, number: number): Duplex;
  /** Switches the port on if it is off, which needs a powered-off VM. */
  configure(id: string, port: SerialServer): Promise<void>;
}

export interface SerialServer extends SerialPort {
  readonly mode: 'server' | 'tcpserver';
}

/** COM1 to COM4, where guests look for them. */
export const SERIAL_PORT_RESOURCES = [
  { ioBase: 0x3f8, irq: 4 },
  { ioBase: 0x2f8, irq: 3 },
  { ioBase: 0x3e8, irq: 4 },
  { ioBase: 0x2e8, irq: 3 },
];
export const SERIAL_PORT_NUMBERS = SERIAL_PORT_RESOURCES.map((_, index) => index + 1);
