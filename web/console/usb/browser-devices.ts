import { isProtected, nameClasses } from '../../../protocol/usb/classes.ts';
import { UsbClient } from '../../../protocol/usb/client.ts';
import { alternatesOf } from '../../../protocol/usb/device.ts';
import { formatIds, isSameUnit, nameOf } from '../../../protocol/usb/identity.ts';
import { RETURN_MINUTES } from '../../../protocol/usb/limits.ts';
import type { ConsoleHost, Session } from '../host.ts';
import type { UsbDeviceEntry } from './device-entry.ts';
import { relayOver } from './session-relay.ts';

type Status = Pick<UsbDeviceEntry, 'state' | 'problem'>;

/** The devices behind `navigator.usb`, and which of them this console has offered. */
export class BrowserDevices {
  entries: readonly UsbDeviceEntry[] = [];
  readonly #host: ConsoleHost;
  readonly #changed: () => void;
  readonly #client = new UsbClient();
  /** Each with its key. */
  readonly #allowed = new Map<USBDevice, number>();
  /** Those that were unplugged while lent, and until when they may come back. */
  #awaited: readonly { device: USBDevice; until: number }[] = [];
  #lastKey = 0;
  #machine: string | undefined;

  constructor(host: ConsoleHost, changed: () => void) {
    this.#host = host;
    this.#changed = changed;
    this.#client.onChange(() => this.#publish());
    host.onSession((session) => this.#join(session));
    if (host.session) this.#join(host.session);
  }

  async refresh(): Promise<void> {
    const present = await navigator.usb.getDevices();
    for (const device of [...this.#allowed.keys()]) if (!present.includes(device)) this.#lose(device);
    for (const device of present) this.#allow(device);
    this.#publish();
  }

  add(device: USBDevice): void {
    const key = this.#allow(device);
    // Choosing a device that the guest is using must not replug it.
    if (this.#client.devices.get(device)?.state !== 'attached') this.offer(key);
    this.#publish();
  }

  offer(key: number): void {
    const device = this.#find(key);
    if (device && !protectionOf(device)) this.#client.offer(device);
  }

  remove(key: number): void {
    const device = this.#find(key);
    if (device) void this.#client.remove(device);
  }

  #join(session: Session): void {
    // A device was lent to one machine, and does not follow the element to another.
    const machine = this.#host.machineUrl('usb').href;
    if (machine !== (this.#machine ?? machine)) {
      for (const device of this.#allowed.keys()) void this.#client.remove(device);
      this.#awaited = [];
    }
    this.#machine = machine;

    const options = { signal: session.signal };
    navigator.usb.addEventListener('connect', ({ device }) => this.#plugged(device), options);
    navigator.usb.addEventListener('disconnect', ({ device }) => this.#unplugged(device), options);
    if (session.can('usb')) this.#client.connect(relayOver(session));
    // For what was plugged or unplugged while nothing listened. Whoever calls `refresh` sees its errors.
    this.refresh().catch(() => {});
  }

  #plugged(device: USBDevice): void {
    this.#allow(device);
    this.#publish();
  }

  #unplugged(device: USBDevice): void {
    this.#lose(device);
    this.#publish();
  }

  #allow(device: USBDevice): number {
    const known = this.#allowed.get(device);
    if (known) return known;
    const key = ++this.#lastKey;
    this.#allowed.set(device, key);
    const awaited = this.#awaited.filter(({ until }) => Date.now() < until);
    this.#awaited = awaited.filter((each) => !isSameUnit(each.device, device));
    if (this.#awaited.length < awaited.length) this.offer(key);
    return key;
  }

  #lose(device: USBDevice): void {
    this.#allowed.delete(device);
    if (!this.#client.devices.has(device)) return;
    void this.#client.remove(device);
    this.#awaited = [...this.#awaited, { device, until: Date.now() + RETURN_MINUTES * 60_000 }];
    // A browser forgets a device that has no serial number, and asks anew for each product id.
    const nextStep = 'If it restarts and is not offered again, add it once more.';
    this.#host.notify({ level: 'info', message: `${nameOf(device)} was unplugged. ${nextStep}` });
  }

  #find(key: number): USBDevice | undefined {
    return [...this.#allowed].find(([, its]) => its === key)?.[0];
  }

  #publish(): void {
    this.entries = [...this.#allowed].map(([device, key]) => ({
      key,
      name: nameOf(device),
      ids: formatIds(device),
      ...(this.#client.devices.get(device) ?? protectionOf(device) ?? { state: 'available' }),
    }));
    this.#changed();
  }
}

/** A device with some other interface too is worth offering: the guest can use that one. */
function protectionOf(device: USBDevice): Status | undefined {
  const classes = alternatesOf(device).map(({ interfaceClass }) => interfaceClass);
  if (classes.length === 0 || !classes.every(isProtected)) return undefined;
  return { state: 'protected', problem: `Browsers do not let a page use ${nameClasses(classes)} devices.` };
}
