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
import { type Layout, readLayout } from './layout.ts';
import { NativeInterface } from './native-interface.ts';
import { type PackageDevice, readStrings, WINUSB_ADVICE } from './usb-package.ts';

/** Nothing else ends a control transfer that the device never answers. USB 2.0, 9.2.6.1, allows it 5 s. */
const CONTROL_TIMEOUT_MS = 10_000;

const STALLED = { status: 'stall', bytesWritten: 0 } as const;

/** The package reports a stall as an error, and only its text tells which. */
function asStall(error: Error): typeof STALLED {
  if (/stall/i.test(error.message)) return STALLED;
  throw error;
}

/** Opens the device, so that a lack of rights shows at once. Its drivers keep it until the VM opens it. */
export async function openNativeDevice(device: PackageDevice): Promise<UsbDevice> {
  await device.open();
  return Object.assign(new NativeDevice(device, await readLayout(device)), describe(device));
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
  readonly controlTimeoutMs = CONTROL_TIMEOUT_MS;
  readonly #device: PackageDevice;
  readonly #handle: string;
  readonly #onLinux = process.platform === 'linux';
  readonly #onWindows = process.platform === 'win32';
  #configurationValue: number | undefined;
  readonly #claimed = new Map<number, NativeInterface>();
  readonly #takenFromKernel = new Set<number>();

  constructor(device: PackageDevice, { configurations, configurationValue }: Layout) {
    this.#device = device;
    this.#handle = device.handle;
    this.configurations = configurations;
    this.#configurationValue = configurationValue;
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
    for (const number of [...this.#claimed.keys()].reverse()) await this.#release(number).catch(() => {});
    // One driver may take several interfaces, and then there is nothing left to do for the others.
    for (const number of this.#takenFromKernel) await this.#device.attachKernelDriver(number).catch(() => {});
    this.#takenFromKernel.clear();
  }

  async reset(): Promise<void> {
    if (!this.#onLinux) throw new Error('Windows cannot reset a device, and on macOS it would be unplugged.');
    await this.#device.reset();
  }

  async selectConfiguration(value: number): Promise<void> {
    // The package would do nothing, and report success.
    if (this.#onWindows) throw new Error("Windows cannot change a device's configuration.");
    await this.#device.selectConfiguration(value);
    this.#configurationValue = value;
    await this.#detachDrivers();
  }

  async claimInterface(number: number): Promise<void> {
    if (this.#onWindows) await this.#claimAllFor(number);
    else this.#claimed.set(number, await NativeInterface.claim(this.#handle, number));
  }

  async releaseInterface(number: number): Promise<void> {
    // On Windows it stays claimed until the device closes, or it might not be had again.
    if (!this.#onWindows) await this.#release(number);
    else if (this.#interface(number).alternateSetting !== 0) await this.selectAlternateInterface(number, 0);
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
    return this.#interface(found?.owner.interfaceNumber).transferIn(endpoint, length).catch(asStall);
  }

  async transferOut(endpoint: number, data: Uint8Array): Promise<OutResult> {
    const found = findEndpoint(this, { direction: 'out', endpoint });
    return this.#interface(found?.owner.interfaceNumber).transferOut(endpoint, data).catch(asStall);
  }

  async #control<T>(setup: ControlSetup, transfer: (device: PackageDevice) => Promise<T>) {
    if (setup.recipient === 'device' && !this.#onWindows) return transfer(this.#device).catch(asStall);
    // The package sends the rest through a claimed interface, and VirtualBox asks before it claims any.
    for (const { interfaceNumber } of this.configuration?.interfaces ?? []) {
      if (this.#claimed.size === 0) await this.claimInterface(interfaceNumber).catch(() => {});
    }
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

  async #release(number: number): Promise<void> {
    await this.#interface(number).release();
    this.#claimed.delete(number);
  }

  /**
   * WinUSB lets a function be opened only once, so its further interfaces share the object of the first.
   * That object claims nothing once a transfer is under way, so all are claimed together.
   */
  async #claimAllFor(wanted: number): Promise<void> {
    let previous: NativeInterface | undefined;
    let refusal: Error | undefined;
    for (const { interfaceNumber: number } of this.configuration?.interfaces ?? []) {
      try {
        const claimed: NativeInterface =
          this.#claimed.get(number) ??
          (await NativeInterface.claim(this.#handle, number).catch((error) => {
            if (!previous) throw error;
            return previous.claimBeside(number);
          }));
        this.#claimed.set(number, claimed);
        previous = claimed;
      } catch (error) {
        if (number === wanted) refusal = error as Error;
      }
    }
    if (refusal) throw new Error(`${refusal.message}. ${WINUSB_ADVICE}`);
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
