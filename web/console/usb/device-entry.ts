import type { ShareState } from '../../../protocol/usb/client.ts';

/**
 * - `available`: the browser allows this page the device, but it is not offered.
 * - `protected`: browsers keep every interface of such a device from pages.
 * - `waiting`: it will be offered when the console is connected.
 * - `offered`: VirtualBox looks for new devices every few seconds.
 * - `attached`: the VM has opened it.
 * - `ignored`: the VM has had time to open it, and has not.
 * - `released`: the VM had it, and has closed it.
 * - `failed`: see `problem`.
 */
export type UsbDeviceState = 'available' | 'protected' | ShareState;

export interface UsbDeviceEntry {
  /** The same for as long as the device stays plugged in. */
  readonly key: number;
  readonly name: string;
  /** Vendor and product, as in `1209:0001`. */
  readonly ids: string;
  readonly state: UsbDeviceState;
  /** Why it has failed or is protected, or which part of it the guest cannot use. */
  readonly problem?: string;
}
