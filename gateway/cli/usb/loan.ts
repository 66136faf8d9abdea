import type { UsbDevice } from '../../../protocol/usb/device.ts';
import { formatIds, isSameUnit } from '../../../protocol/usb/identity.ts';
import { RETURN_MINUTES } from '../../../protocol/usb/limits.ts';
import { openNativeDevice } from './native-device.ts';
import {
  lacksAccess,
  lookoutFor,
  type PackageDevice,
  placeOf,
  readStrings,
  WINUSB_ADVICE,
} from './usb-package.ts';

/** One device, from when it is opened until it has come back as a new one or is given up. */
export class Loan {
  readonly device: UsbDevice;
  readonly #place: string;
  readonly #isAmong: ReturnType<typeof lookoutFor>;
  /** The handles of what was plugged in beside it, and so cannot be it. */
  #others = new Set<string>();
  #awaitedUntil: number | undefined;

  static async open(chosen: PackageDevice, present: readonly PackageDevice[]): Promise<Loan> {
    try {
      return new Loan(await openNativeDevice(chosen), chosen, present);
    } catch (error) {
      throw new Error(
        `${formatIds(chosen)} cannot be opened (${(error as Error).message}). ${adviceOn(error)}`,
      );
    }
  }

  private constructor(device: UsbDevice, chosen: PackageDevice, present: readonly PackageDevice[]) {
    this.device = device;
    this.#place = placeOf(chosen);
    this.#isAmong = lookoutFor(chosen);
    this.#noteOthers(present);
  }

  get awaited(): boolean {
    return this.#awaitedUntil !== undefined && Date.now() < this.#awaitedUntil;
  }

  /** True once: for the first list that lacks the device. */
  hasJustLeft(present: readonly PackageDevice[]): boolean {
    if (this.#awaitedUntil !== undefined) return false;
    if (this.#isAmong(present)) this.#noteOthers(present);
    else this.#awaitedUntil = Date.now() + RETURN_MINUTES * 60_000;
    return this.awaited;
  }

  /** A newcomer from the same maker, in the same socket or with the same serial number. */
  findReturned(present: readonly PackageDevice[]): PackageDevice | undefined {
    const { vendorId } = this.device;
    return present
      .filter((each) => each.vendorId === vendorId && each.address !== 0 && !this.#others.has(each.handle))
      .find(
        (each) =>
          placeOf(each) === this.#place || isSameUnit(this.device, { vendorId, ...readStrings(each) }),
      );
  }

  #noteOthers(present: readonly PackageDevice[]): void {
    this.#others = new Set(present.filter((each) => !this.#isAmong([each])).map(({ handle }) => handle));
  }
}

function adviceOn(error: unknown): string {
  if (process.platform === 'win32') return WINUSB_ADVICE;
  if (process.platform === 'linux' && lacksAccess(error)) {
    return 'Run the command with sudo, or give yourself access with a udev rule.';
  }
  return 'Close any program that uses it, or unplug it and plug it in again.';
}
