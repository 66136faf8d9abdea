import { noUsbMessage } from '../../../protocol/usb/messages.ts';
import { type ConsoleHost, ConsolePart } from '../host.ts';
import { isWithheld, whyWithheld } from '../permissions-policy.ts';
import type { BrowserDevices } from './browser-devices.ts';
import type { UsbDeviceEntry, UsbDeviceState } from './device-entry.ts';

export type { UsbDeviceEntry, UsbDeviceState };

/** Whether this page can reach USB devices; if not, `vrdp-web usb attach` can. */
export type UsbSupport = 'available' | 'insecure-page' | 'unsupported-browser' | 'withheld';

const OBSTACLES: Record<UsbSupport, () => string | undefined> = {
  available: () => undefined,
  'insecure-page': () => 'Browsers give USB devices only to pages on HTTPS or localhost.',
  'unsupported-browser': () => 'This browser has no WebUSB. Chrome and Edge have it.',
  withheld: () => whyWithheld('usb'),
};

export interface UsbLink {
  /** For `vrdp-web usb attach --to`. It works once. */
  readonly url: string;
  /** As `Date.now()` counts. */
  readonly expiresAt: number;
}

/** `element.usb`: plugs this computer's USB devices into the VM. */
export class Usb extends ConsolePart {
  readonly #host: ConsoleHost;
  #devices: BrowserDevices | undefined;
  #available = true;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.onSession((session) => {
      session.on(noUsbMessage, () => this.#setAvailable(false));
      session.lifetime.add(() => this.#setAvailable(true));
    });
  }

  /** False while connected to a server that has no USB. A device offered to it fails, and says so. */
  get available(): boolean {
    return this.#available;
  }

  get support(): UsbSupport {
    if (navigator.usb) return isWithheld('usb') ? 'withheld' : 'available';
    return isSecureContext ? 'unsupported-browser' : 'insecure-page';
  }

  /** Why `support` is not `available`, for a person to read. */
  get obstacle(): string | undefined {
    return OBSTACLES[this.support]();
  }

  /** The plugged-in devices that this page is allowed. Empty until `refresh` or `add` is called. */
  get devices(): readonly UsbDeviceEntry[] {
    return this.#devices?.entries ?? [];
  }

  /** Looks for the devices that were allowed before. */
  async refresh(): Promise<void> {
    if (this.support === 'available') await (await this.#load()).refresh();
  }

  /** Lets the person choose a device, and offers it. Call it from a click. Resolves to whether they chose one. */
  async add(): Promise<boolean> {
    if (this.obstacle) throw new Error(`This page cannot reach USB devices. ${this.obstacle}`);
    const chosen = await navigator.usb.requestDevice({ filters: [] }).catch((error: Error) => {
      if (error.name !== 'NotFoundError') throw error;
    });
    if (chosen) (await this.#load()).add(chosen);
    return chosen !== undefined;
  }

  /** Offers one of `devices` to the VM. For one that is offered already, it is like plugging it in again. */
  offer(key: number): void {
    this.#devices?.offer(key);
  }

  /** Unplugs one of `devices` from the VM. It stays `available`. */
  remove(key: number): void {
    this.#devices?.remove(key);
  }

  /** Makes a short-lived link with which `vrdp-web usb attach` reaches this machine. */
  async createLink(): Promise<UsbLink> {
    const response = await fetch(this.#host.machineUrl('usb/links'), { method: 'POST' }).catch(
      () => undefined,
    );
    const body = await response?.json().catch(() => undefined);
    if (!response || !body) throw new Error('The gateway cannot be reached. Check your network.');
    if (!response.ok) throw new Error(`${body.message} ${body.nextStep}`);
    return {
      url: `${this.#host.machineUrl('usb')}#${body.secret}`,
      expiresAt: Date.now() + body.expiresInSeconds * 1000,
    };
  }

  #setAvailable(available: boolean): void {
    if (available === this.#available) return;
    this.#available = available;
    this.changed();
  }

  async #load(): Promise<BrowserDevices> {
    const { BrowserDevices } = await import('./browser-devices.ts');
    this.#devices ??= new BrowserDevices(this.#host, () => this.changed());
    return this.#devices;
  }
}
