import {
  type ControlSetup,
  type Direction,
  findEndpoint,
  type InResult,
  type OutResult,
  recipientOf,
  type UsbConfiguration,
  type UsbDevice,
  type UsbDeviceInfo,
} from '../../../protocol/usb/device.ts';
import { NativeInterface } from './native-interface.ts';
import { attempt, type PackageDevice, readStrings } from './usb-package.ts';

/** Nothing else ends a control transfer that the device never answers. Guests give up sooner. */
const CONTROL_TIMEOUT_MS = 30_000;

const STALLED = { status: 'stall', bytesWritten: 0 } as const;

/** The package reports a stall as an error, and only its text tells which. */
function asStall(error: Error): typeof STALLED {
  if (/stall/i.test(error.message)) return STALLED;
  throw error;
}

/** Opens the device, so that a lack of rights shows at once. Its drivers keep it until the VM opens it. */
export async function openNativeDevice(device: PackageDevice): Promise<UsbDevice> {
  await device.open();
  return Object.assign(new NativeDevice(device), describe(device));
}

function describe(device: PackageDevice): UsbDeviceInfo & Pick<UsbDevice, 'speed'> {
  return {
    usbVersionMajor: device.usbVersionMajor,
    usbVersionMinor: device.usbVersionMinor,
    usbVersionSubminor: device.usbVersionSubminor,
    deviceClass: device.deviceClass,
    deviceSubclass: device.deviceSubclass,
    deviceProtocol: device.deviceProtocol,
    vendorId: device.vendorId,
    productId: device.productId,
    deviceVersionMajor: device.deviceVersionMajor,
    deviceVersionMinor: device.deviceVersionMinor,
    deviceVersionSubminor: device.deviceVersionSubminor,
    speed: device.speed === 'superPlus' ? 'super' : device.speed,
    ...readStrings(device),
  };
}

/** Makes a device of the `usb` package behave as WebUSB says, and takes it from the kernel while it is open. */
class NativeDevice implements Omit<UsbDevice, keyof UsbDeviceInfo> {
  readonly configurations: readonly UsbConfiguration[];
  readonly #device: PackageDevice;
  readonly #handle: string;
  readonly #onLinux = process.platform === 'linux';
  #configurationValue: number | undefined;
  readonly #claimed = new Map<number, NativeInterface>();
  readonly #takenFromKernel = new Set<number>();

  constructor(device: PackageDevice) {
    this.#device = device;
    this.#handle = device.handle;
    this.configurations = device.configurations;
    this.#configurationValue = attempt(() => device.configuration?.configurationValue);
  }

  get configuration(): UsbConfiguration | undefined {
    const active = this.configurations.find((each) => each.configurationValue === this.#configurationValue);
    const interfaces = active?.interfaces.map((each) => {
      // The package always reports the first alternate setting.
      const setting = this.#claimed.get(each.interfaceNumber)?.alternateSetting;
      const alternate = each.alternates.find(({ alternateSetting }) => alternateSetting === setting);
      return { ...each, claimed: setting !== undefined, alternate: alternate ?? each.alternate };
    });
    return active && interfaces && { ...active, interfaces };
  }

  open(): Promise<void> {
    return this.#detachDrivers();
  }

  async close(): Promise<void> {
    for (const number of [...this.#claimed.keys()]) await this.releaseInterface(number).catch(() => {});
    // One driver may take several interfaces, and then there is nothing left to do for the others.
    for (const number of this.#takenFromKernel) await this.#device.attachKernelDriver(number).catch(() => {});
    this.#takenFromKernel.clear();
  }

  async reset(): Promise<void> {
    if (!this.#onLinux) throw new Error('Windows cannot reset a device, and on macOS it would be unplugged.');
    // The kernel would give an interface that is claimed during a reset back to its driver.
    const claimed = await this.#releaseAll();
    try {
      await this.#device.reset();
    } finally {
      for (const number of claimed) await this.claimInterface(number);
    }
  }

  async selectConfiguration(value: number): Promise<void> {
    await this.#releaseAll();
    await this.#device.selectConfiguration(value);
    this.#configurationValue = value;
    await this.#detachDrivers();
  }

  async claimInterface(number: number): Promise<void> {
    this.#claimed.set(number, await NativeInterface.claim(this.#handle, number));
  }

  async releaseInterface(number: number): Promise<void> {
    await this.#interface(number).release();
    this.#claimed.delete(number);
  }

  async selectAlternateInterface(number: number, setting: number): Promise<void> {
    await this.#interface(number).selectAlternate(setting);
  }

  async clearHalt(direction: Direction, endpoint: number): Promise<void> {
    const found = findEndpoint(this, { direction, endpoint });
    await this.#interface(found?.owner.interfaceNumber).clearHalt(direction, endpoint);
  }

  controlTransferIn(setup: ControlSetup, length: number): Promise<InResult> {
    return this.#control(setup, (device) => device.controlTransferIn(setup, length, CONTROL_TIMEOUT_MS));
  }

  controlTransferOut(setup: ControlSetup, data: Uint8Array): Promise<OutResult> {
    return this.#control(setup, (device) => device.controlTransferOut(setup, data, CONTROL_TIMEOUT_MS));
  }

  async transferIn(endpoint: number, length: number): Promise<InResult> {
    const found = findEndpoint(this, { direction: 'in', endpoint });
    // The package reads whole packets anyway, and would silently cut off what is too much.
    const packetSize = found?.packetSize ?? 1;
    const room = Math.max(1, Math.ceil(length / packetSize)) * packetSize;
    return this.#interface(found?.owner.interfaceNumber).transferIn(endpoint, room).catch(asStall);
  }

  async transferOut(endpoint: number, data: Uint8Array): Promise<OutResult> {
    const found = findEndpoint(this, { direction: 'out', endpoint });
    return this.#interface(found?.owner.interfaceNumber).transferOut(endpoint, data).catch(asStall);
  }

  async #control<T>(setup: ControlSetup, transfer: (device: PackageDevice) => Promise<T>) {
    if (setup.recipient === 'device' && process.platform !== 'win32')
      return transfer(this.#device).catch(asStall);
    // The package sends the rest through a claimed interface, and VirtualBox asks before it claims any.
    const [first] = this.configuration?.interfaces ?? [];
    if (first && this.#claimed.size === 0) await this.claimInterface(first.interfaceNumber);
    const [any] = this.#claimed.keys();
    return this.#interface(recipientOf(this, setup)?.interfaceNumber ?? any)
      .control(transfer)
      .catch(asStall);
  }

  #interface(number: number | undefined): NativeInterface {
    const claimed = number !== undefined && this.#claimed.get(number);
    if (!claimed) throw new Error('The interface is not claimed.');
    return claimed;
  }

  async #releaseAll(): Promise<number[]> {
    const claimed = [...this.#claimed.keys()];
    for (const number of claimed) await this.releaseInterface(number);
    return claimed;
  }

  async #detachDrivers(): Promise<void> {
    if (!this.#onLinux) return;
    for (const { interfaceNumber } of this.configuration?.interfaces ?? []) {
      // It fails where there is no driver. If one stays, the claim fails, and that is reported.
      await this.#device.detachKernelDriver(interfaceNumber).then(
        () => this.#takenFromKernel.add(interfaceNumber),
        () => {},
      );
    }
  }
}
