import type { ControlSetup, InResult, OutResult, UsbDevice } from '../../../protocol/usb/device.ts';

type Transfers = 'controlTransferIn' | 'controlTransferOut' | 'transferIn' | 'transferOut';

/** A device of the `usb` package, version 3. Reading a string or a configuration may do I/O, and throw. */
export interface PackageDevice extends Omit<UsbDevice, 'speed' | Transfers> {
  /** The same for as long as the device stays plugged in, except during a reset. */
  readonly handle: string;
  readonly address: number;
  readonly bus: string;
  readonly ports: readonly number[];
  readonly speed?: UsbDevice['speed'] | 'superPlus';
  controlTransferIn(setup: ControlSetup, length: number, timeoutMs: number): Promise<InResult>;
  controlTransferOut(setup: ControlSetup, data: Uint8Array, timeoutMs: number): Promise<OutResult>;
  transferIn(endpointNumber: number, length: number, timeoutMs: number): Promise<InResult>;
  transferOut(endpointNumber: number, data: Uint8Array, timeoutMs: number): Promise<OutResult>;
  /** These two work on Linux only. */
  detachKernelDriver(interfaceNumber: number): Promise<void>;
  attachKernelDriver(interfaceNumber: number): Promise<void>;
}

export const WINUSB_ADVICE =
  'Close any program that uses it, and bind the WinUSB driver to it, for example with Zadig.';

/** The package's errors have only a text. */
export const lacksAccess = (error: unknown): boolean => /denied|errno 13\b/i.test((error as Error).message);

/** The devices that are plugged into this computer. */
export async function getDevices(): Promise<PackageDevice[]> {
  const { usb } = await import('usb').catch((error: Error) => {
    throw new Error(
      `The optional package "usb" did not load (${error.message.split('\n')[0]}). ` +
        'Install vrdp-web again with its optional dependencies.',
    );
  });
  try {
    return (await usb.getDevices()) as unknown as PackageDevice[];
  } catch (error) {
    throw new Error(
      `This computer's USB devices cannot be listed (${(error as Error).message}). ` +
        'Run the command where the device is plugged in, outside any container.',
    );
  }
}

/** What a getter gives, unless the device or the system refuses. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const readStrings = (device: PackageDevice) => ({
  manufacturerName: attempt(() => device.manufacturerName),
  productName: attempt(() => device.productName),
  serialNumber: attempt(() => device.serialNumber),
});

/** The bus and the ports on the way to the device, as Linux writes them: `1-4.2`. */
export const placeOf = ({ bus, ports }: PackageDevice): string =>
  `${bus.replace(/^0+(?=.)/, '')}-${ports.join('.')}`;

/** Gives a test of whether the device is in a later list. It reads the device now, since a busy one throws. */
export function lookoutFor(device: PackageDevice): (present: readonly PackageDevice[]) => boolean {
  const [handle, place] = [device.handle, placeOf(device)];
  // While it is being reset, a device has address 0, and with it another handle.
  return (present) =>
    present.some((each) => each.handle === handle || (each.address === 0 && placeOf(each) === place));
}
