import type { Direction, InResult, OutResult } from '../../../protocol/usb/device.ts';
import { getDevices, type PackageDevice } from './usb-package.ts';

/** The package gives up after a second by default, and drops what had arrived. This is 49 days. */
const NO_TIMEOUT_MS = 0xffff_ffff;

/**
 * A claimed interface. The package will not claim, release or select a setting through an object that has any
 * transfer under way, so each interface opens the device for itself where it can.
 */
export class NativeInterface {
  alternateSetting = 0;
  readonly #device: PackageDevice;
  readonly #number: number;
  readonly #ownsDevice: boolean;
  /** By direction and endpoint. The package allows one for each, and cannot cancel it. */
  readonly #underway = new Map<string, Promise<unknown>>();

  static async claim(handle: string, number: number): Promise<NativeInterface> {
    const device = (await getDevices()).find((each) => each.handle === handle);
    if (!device) throw new Error('The device is unplugged.');
    await device.open();
    try {
      await device.claimInterface(number);
    } catch (error) {
      await device.close();
      throw error;
    }
    return new NativeInterface(device, number, true);
  }

  private constructor(device: PackageDevice, number: number, ownsDevice: boolean) {
    this.#device = device;
    this.#number = number;
    this.#ownsDevice = ownsDevice;
  }

  /** Claims another through this one's object. Release it before this one. */
  async claimBeside(number: number): Promise<NativeInterface> {
    await this.#device.claimInterface(number);
    return new NativeInterface(this.#device, number, false);
  }

  async release(): Promise<void> {
    await this.#abortTransfers();
    await this.#device.releaseInterface(this.#number);
    if (this.#ownsDevice) await this.#device.close();
  }

  async selectAlternate(setting: number): Promise<void> {
    if (await this.#abortTransfers()) {
      await this.#device.releaseInterface(this.#number);
      await this.#device.claimInterface(this.#number);
    }
    await this.#device.selectAlternateInterface(this.#number, setting);
    this.alternateSetting = setting;
  }

  clearHalt(direction: Direction, endpoint: number): Promise<void> {
    return this.#device.clearHalt(direction, endpoint);
  }

  control<T>(transfer: (device: PackageDevice) => Promise<T>): Promise<T> {
    return this.#track('control', transfer(this.#device));
  }

  transferIn(endpoint: number, length: number): Promise<InResult> {
    // A read that could not be aborted goes on as this one.
    const earlier = this.#underway.get(`in ${endpoint}`) as Promise<InResult> | undefined;
    return earlier ?? this.#track(`in ${endpoint}`, this.#device.transferIn(endpoint, length, NO_TIMEOUT_MS));
  }

  async transferOut(endpoint: number, data: Uint8Array): Promise<OutResult> {
    await Promise.allSettled([this.#underway.get(`out ${endpoint}`)]);
    return this.#track(`out ${endpoint}`, this.#device.transferOut(endpoint, data, NO_TIMEOUT_MS));
  }

  #track<T>(key: string, transfer: Promise<T>): Promise<T> {
    const result = transfer.finally(() => this.#underway.delete(key));
    this.#underway.set(key, result);
    return result;
  }

  /** True if there were any. The kernel has then forgotten the claim. */
  async #abortTransfers(): Promise<boolean> {
    const transfers = [...this.#underway.values()];
    if (transfers.length === 0) return false;
    if (process.platform !== 'linux') throw new Error('A transfer cannot be cancelled on this system.');
    // To the kernel this process is the interface's driver, and detaching it ends its transfers.
    await this.#device.detachKernelDriver(this.#number);
    await Promise.allSettled(transfers);
    return true;
  }
}
