import type { HostSettings } from '../config/settings.ts';
import type { Connect } from '../sources/dial.ts';
import type { SharedClipboard } from './capabilities/clipboard.ts';
import type { Discs, Power, Snapshots, Teleporter, UsbFilters } from './capabilities/control.ts';
import type { Appliances, Creation, Exports } from './capabilities/creation.ts';
import type { Display } from './capabilities/display.ts';
import type { Files } from './capabilities/files.ts';
import type { GuestReports } from './capabilities/guest-report.ts';
import type { Inventory } from './capabilities/inventory.ts';
import type { Logs } from './capabilities/logs.ts';
import type { Networks } from './capabilities/networks.ts';
import type { Passwords } from './capabilities/passwords.ts';
import type { SerialPorts } from './capabilities/serial.ts';
import type { HostUsb, SettingsEditor } from './capabilities/settings.ts';
import type { Space } from './capabilities/space.ts';
import type { Storage } from './capabilities/storage.ts';
import type { Usage } from './capabilities/usage.ts';
import type { Computer } from './computer/computer.ts';

/** What one VirtualBox host can do. VMs are named by UUID, and every failure is a `FailureError`. */
export interface Backend {
  readonly inventory: Inventory;
  readonly power: Power;
  readonly snapshots: Snapshots;
  readonly discs: Discs;
  readonly teleporter: Teleporter;
  readonly usb: UsbFilters;
  readonly clipboard?: SharedClipboard;
  readonly files?: Files;
  readonly guestReports?: GuestReports;
  readonly settings?: SettingsEditor;
  readonly hostUsb?: HostUsb;
  readonly passwords?: Passwords;
  readonly display: Display;
  /** Absent where the host's sockets are out of reach. */
  readonly serial?: SerialPorts;
  /** Ask for this and the like with `capabilityOf` or `editorOf`. */
  readonly space?: Space;
  readonly creation?: Creation;
  readonly appliances?: Appliances;
  readonly exports?: Exports;
  readonly logs?: Logs;
  readonly usage?: Usage;
  readonly storage?: Storage;
  readonly networks?: Networks;
  /** Absent where only a web service is reached, and so neither files nor the host's own loopback. */
  readonly computer?: Computer;
  /** To a VM's display or serial port. */
  readonly connect: Connect;
  close(): Promise<void>;
}

export interface HostConnection {
  readonly settings: Omit<HostSettings, 'via'> & { readonly isLocal?: boolean };
  readonly backend: Backend;
}
