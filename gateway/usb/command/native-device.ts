import {
  type ControlSetup,
  type Direction,
  findEndpoint,
  type InResult,
  type OutResult,
  type UsbConfiguration,
  type UsbDevice,
  type UsbDeviceInfo,
} from '../../../protocol/usb/device.ts';
import { attempt, type PackageDevice, readStrings } from './usb-package.ts';

/** The package gives up after a second by default, and drops what had arrived. This is 49 days. */
const NO_TIMEOUT_MS = 0xffff_ffff;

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
  readonly #onLinux = process.platform === 'linux';
  #configurationValue: number | undefined;
  /** The alternate setting of each claimed interface; the package always reports the first. */
  readonly #claimed = new Map<number, number>();
  readonly #takenFromKernel = new Set<number>();
  /** By direction and endpoint. The package allows one for each, and cannot cancel it. */
  readonly #underway = new Map<string, { interfaceNumber: number | undefined; result: Promise<unknown> }>();

  constructor(device: PackageDevice) {
    this.#device = device;
    this.configurations = device.configurations;
    this.#configurationValue = attempt(() => device.configuration?.configurationValue);
  }

  get configuration(): UsbConfiguration | undefined {
    const active = this.configurations.find((each) => each.configurationValue === this.#configurationValue);
    const interfaces = active?.interfaces.map((each) => {
      const setting = this.#claimed.get(each.interfaceNumber);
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
    await this.#device.claimInterface(number);
    this.#claimed.set(number, 0);
  }

  async releaseInterface(number: number): Promise<void> {
    const transfers = this.#underwayOn(number);
    if (transfers.length > 0) {
      if (!this.#onLinux) throw new Error('A transfer is under way, and cannot be cancelled on this system.');
      // To the kernel this process is the interface's driver, and detaching it ends its transfers.
      await this.#device.detachKernelDriver(number);
      await Promise.allSettled(transfers);
    }
    this.#claimed.delete(number);
    await this.#device.releaseInterface(number);
  }

  async selectAlternateInterface(number: number, setting: number): Promise<void> {
    if (this.#underwayOn(number).length > 0) {
      await this.releaseInterface(number);
      await this.claimInterface(number);
    }
    await this.#device.selectAlternateInterface(number, setting);
    this.#claimed.set(number, setting);
  }

  clearHalt(direction: Direction, endpoint: number): Promise<void> {
    return this.#device.clearHalt(direction, endpoint);
  }

  controlTransferIn(setup: ControlSetup, length: number): Promise<InResult> {
    return this.#device.controlTransferIn(setup, length, CONTROL_TIMEOUT_MS).catch(asStall);
  }

  controlTransferOut(setup: ControlSetup, data: Uint8Array): Promise<OutResult> {
    return this.#device.controlTransferOut(setup, data, CONTROL_TIMEOUT_MS).catch(asStall);
  }

  transferIn(endpoint: number, length: number): Promise<InResult> {
    // A read that outlived a close goes on as this one.
    const earlier = this.#underway.get(`in ${endpoint}`)?.result as Promise<InResult> | undefined;
    // The package reads whole packets anyway, and would silently cut off what is too much.
    const packetSize = findEndpoint(this, { direction: 'in', endpoint })?.packetSize ?? 1;
    const room = Math.max(1, Math.ceil(length / packetSize)) * packetSize;
    return earlier ?? this.#track('in', endpoint, this.#device.transferIn(endpoint, room, NO_TIMEOUT_MS));
  }

  async transferOut(endpoint: number, data: Uint8Array): Promise<OutResult> {
    await Promise.allSettled([this.#underway.get(`out ${endpoint}`)?.result]);
    return this.#track('out', endpoint, this.#device.transferOut(endpoint, data, NO_TIMEOUT_MS));
  }

  #track<T>(direction: Direction, endpoint: number, transfer: Promise<T>): Promise<T | typeof STALLED> {
    const key = `${direction} ${endpoint}`;
    const interfaceNumber = findEndpoint(this, { direction, endpoint })?.owner.interfaceNumber;
    const result = transfer.catch(asStall).finally(() => this.#underway.delete(key));
    this.#underway.set(key, { interfaceNumber, result });
    return result;
  }

  #underwayOn(number: number): Promise<unknown>[] {
    return [...this.#underway.values()].flatMap((each) =>
      each.interfaceNumber === number ? [each.result] : [],
    );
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
