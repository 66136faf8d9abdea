import type { UsbDevice } from './device.ts';
import { OpenDevice, type OpenDeviceListener } from './open-device.ts';
import type { DeviceRequest } from './requests.ts';

export interface DriverListener extends OpenDeviceListener {
  opened(): void;
  failed(step: 'open' | 'set-configuration', error: unknown): void;
}

/** What VirtualBox takes for granted after opening a device. */
const ASSUMED_CONFIGURATION = 1;

/** Keeps one device's requests in order. The VM never waits for an answer before it sends the next. */
export class DeviceDriver {
  readonly #device: UsbDevice;
  #steps = Promise.resolve();
  #backlog = 0;
  #open: { device: OpenDevice; listener: DriverListener } | undefined;

  constructor(device: UsbDevice) {
    this.#device = device;
  }

  /** How many requests wait for the device to finish an earlier one. */
  get backlog(): number {
    return this.#backlog;
  }

  open(listener: DriverListener): void {
    void this.close();
    void this.#next(async () => {
      try {
        await this.#device.open();
      } catch (error) {
        return listener.failed('open', error);
      }
      const device = new OpenDevice(this.#device, listener);
      this.#open = { device, listener };
      // Should it have no such configuration, the guest chooses another.
      await device.configure(ASSUMED_CONFIGURATION).catch(() => {});
      listener.opened();
    });
  }

  perform(request: DeviceRequest): void {
    void this.#next(async () => {
      const open = this.#open;
      const step = request.kind === 'set-configuration' ? request.kind : 'open';
      await open?.device.perform(request).catch((error) => open.listener.failed(step, error));
    });
  }

  close(): Promise<void> {
    return this.#next(async () => {
      if (!this.#open) return;
      this.#open.device.end();
      this.#open = undefined;
      // An unplugged device cannot be closed, and need not be.
      await this.#device.close().catch(() => {});
    });
  }

  #next(step: () => Promise<void>): Promise<void> {
    this.#backlog++;
    this.#steps = this.#steps.then(step).finally(() => this.#backlog--);
    return this.#steps;
  }
}
