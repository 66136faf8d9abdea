import type { Duplex } from 'node:stream';

export interface SerialPorts {
  /** For a host whose ports are in the gateway's own process, so that nothing is dialled. */
  open?(id: string, number: number): Duplex;
  /** Makes the port the server of a socket or pipe. If it is off, that needs a powered-off VM. */
  configure(id: string, port: { readonly number: number; readonly path: string }): Promise<void>;
  /** The UUIDs of the VMs that may have a port at this path, running or not. */
  findUsers(path: string): Promise<string[]>;
}

/** COM1 to COM4, where guests look for them. */
export const SERIAL_PORT_RESOURCES = [
  { ioBase: 0x3f8, irq: 4 },
  { ioBase: 0x2f8, irq: 3 },
  { ioBase: 0x3e8, irq: 4 },
  { ioBase: 0x2e8, irq: 3 },
];
export const SERIAL_PORT_NUMBERS = SERIAL_PORT_RESOURCES.map((_, index) => index + 1);
