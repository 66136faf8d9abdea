import { findInterface, type UsbDevice, type UsbInterface } from './device.ts';

/** An interface whose transfers stall, and why. */
export interface Refusal {
  readonly interfaceClass: number;
  readonly error: unknown;
}

/** Is given all that stand, whenever they may have changed. */
export type RefusalListener = (refusals: readonly Refusal[]) => void;

const ignore = () => {};

/** Which interfaces of an open device are claimed, and in which settings. Changes come one at a time. */
export class Interfaces {
  readonly #device: UsbDevice;
  readonly #listener: RefusalListener;
  /** By interface number. */
  readonly #refusals = new Map<number, Refusal>();
  /** Set during a change. It never rejects. */
  #change: Promise<void> | undefined;

  constructor(device: UsbDevice, listener: RefusalListener) {
    this.#device = device;
    this.#listener = listener;
  }

  /** Chromium rejects a transfer that starts during a change. */
  async whenSteady<T>(transfer: () => Promise<T>): Promise<T> {
    while (this.#change) await this.#change;
    return transfer();
  }

  /** Whether transfers may go to it. It is claimed on first use, since the server may drop the VM's request. */
  async use(owner: UsbInterface | undefined): Promise<boolean> {
    if (!owner || this.#refusals.has(owner.interfaceNumber)) return false;
    if (!owner.claimed) await this.claim(owner.interfaceNumber);
    return !this.#refusals.has(owner.interfaceNumber);
  }

  claim(number: number): Promise<void> {
    return this.#during(() => this.#claim(number));
  }

  release(number: number): Promise<void> {
    return this.#during(() => this.#release(number));
  }

  select(number: number, setting: number): Promise<void> {
    return this.#during(async () => {
      await this.#claim(number);
      await this.#select(number, setting);
    });
  }

  /** Linux refuses this while an interface is claimed. Rejects if the device cannot take the configuration. */
  configure(value: number): Promise<void> {
    return this.#during(async () => {
      for (const number of this.#claimed().keys()) await this.#release(number);
      await this.#device.selectConfiguration(value);
      this.#refusals.clear();
    });
  }

  /** Linux would give an interface that is claimed during a reset to its own driver, and tell nobody. */
  reset(): Promise<void> {
    return this.#during(async () => {
      const claimed = [...this.#claimed().keys()];
      for (const number of claimed) await this.#release(number);
      // It always fails on Windows, and the device then goes on as it was.
      await this.#device.reset().catch(ignore);
      for (const number of claimed) await this.#claim(number);
    });
  }

  /** Aborts every transfer, and leaves the rest as it was. Rejects if the device does not open again. */
  reopen(): Promise<void> {
    return this.#during(async () => {
      const settings = this.#claimed();
      await this.#device.close();
      await this.#device.open();
      for (const [number, setting] of settings) {
        if (this.#refusals.has(number)) continue;
        await this.#claim(number);
        if (setting !== 0) await this.#select(number, setting);
      }
    });
  }

  /** The setting of each claimed interface, by its number. */
  #claimed(): Map<number, number> {
    const claimed = this.#device.configuration?.interfaces.filter((each) => each.claimed) ?? [];
    return new Map(claimed.map((each) => [each.interfaceNumber, each.alternate.alternateSetting]));
  }

  async #claim(number: number): Promise<void> {
    this.#refusals.delete(number);
    if (this.#claimed().has(number) || !findInterface(this.#device, number)) return;
    await this.#device.claimInterface(number).catch((error) => this.#refuse(number, error));
  }

  async #release(number: number): Promise<void> {
    if (this.#claimed().has(number)) await this.#device.releaseInterface(number).catch(ignore);
  }

  async #select(number: number, setting: number): Promise<void> {
    if (!this.#claimed().has(number)) return;
    try {
      await this.#device.selectAlternateInterface(number, setting);
    } catch (error) {
      // Chromium now knows none of its endpoints. Claiming it anew brings back those of setting 0.
      await this.#release(number);
      await this.#claim(number);
      // The guest cannot be told, and must not write to another setting than it believes: in DFU, another memory.
      if (this.#claimed().get(number) !== setting) this.#refuse(number, error);
    }
  }

  #refuse(number: number, error: unknown): void {
    const owner = findInterface(this.#device, number);
    if (owner) this.#refusals.set(number, { interfaceClass: owner.alternate.interfaceClass, error });
  }

  async #during(change: () => Promise<void>): Promise<void> {
    const changing = change();
    this.#change = changing.catch(ignore).then(() => {
      this.#change = undefined;
    });
    await this.#change;
    this.#listener([...this.#refusals.values()]);
    return changing;
  }
}
