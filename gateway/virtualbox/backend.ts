import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Size } from '../../protocol/screen/geometry.ts';
import type { Drive, SerialPort, SnapshotRequest, VmDetails } from '../../protocol/virtualbox/api.ts';
import type { PowerAction, VmState } from '../../protocol/virtualbox/states.ts';
import { UUID_PATTERN } from '../base/uuid.ts';
import { VirtualBoxError } from './error.ts';

/** Counted from the last progress, which may come in tenths. Merging a large disk is slow. */
export const TASK_TIMEOUT_MS = 60 * 60_000;

/** One VirtualBox host. VMs are named by UUID, and every failure is a `VirtualBoxError`. */
export interface Backend {
  about(): Promise<HostInfo>;
  /** The UUID and name of every registered VM, broken ones too. */
  list(): Promise<VmEntry[]>;
  /** Reports until the lifetime ends, and rejects if the host is lost before. */
  watch(watcher: Watcher, lifetime: Lifetime): Promise<void>;
  describe(id: string): Promise<VmInfo>;
  details(id: string): Promise<VmDetails>;
  /** A PNG of the first monitor, scaled down to fit. */
  screenshot(id: string, fit: Size): Promise<Uint8Array>;
  listFolder(path: string): Promise<FolderEntry[]>;

  power(id: string, action: PowerAction, progress: Progress): Promise<void>;
  /** Starts a VM that waits for a teleport, and resolves when that has arrived. Powering it off gives up. */
  receiveTeleport(id: string, door: TeleportDoor): Promise<void>;
  teleport(id: string, door: TeleportDoor, progress: Progress): Promise<void>;
  takeSnapshot(id: string, request: SnapshotRequest, progress: Progress): Promise<void>;
  restoreSnapshot(id: string, snapshot: string, progress: Progress): Promise<void>;
  deleteSnapshot(id: string, snapshot: string, progress: Progress): Promise<void>;
  /** Null ejects. */
  mount(id: string, drive: Drive, iso: string | null, force: boolean): Promise<void>;
  /** Monitors are counted from 1. */
  hintMode(id: string, monitor: number, size: Size): Promise<void>;
  configureVrde(id: string, change: VrdeChange): Promise<void>;
  /** Switches the port on if it is off, which needs a powered-off VM. */
  configureSerialPort(id: string, port: SerialServer): Promise<void>;
  /** Makes the VM attach every USB device that a VRDP client offers. */
  addRemoteUsbFilter(id: string): Promise<void>;

  close(): Promise<void>;
}

export interface Watcher {
  /** Comes first, and again whenever a VM may have come or gone. */
  listed(entries: readonly VmEntry[]): void;
  /** A hint to describe this VM again. */
  changed(id: string): void;
  /** Whether anyone is looking, and so worth more than the cheapest watch. */
  attended(): boolean;
}

export type Progress = (percent: number) => void;

export interface HostInfo {
  /** Such as `7.2.6`. */
  readonly version?: string | undefined;
  /** The module of a VM that names none; `unknown` where the host does not say. */
  readonly defaultModule: VrdeModule;
}

export type VrdeModule = 'vrdp' | 'vnc' | 'none' | 'unknown';

export interface VmEntry {
  readonly id: string;
  readonly name: string;
}

export interface VmInfo extends VmEntry {
  readonly state: VmState;
  readonly groups: readonly string[];
  readonly osType: string;
  readonly monitors: number;
  /** Absent when VRDE is off. */
  readonly vrde?: VrdeInfo | undefined;
  /** Differs when the VM's details do. */
  readonly stamp?: string;
}

export interface VrdeInfo {
  /** Where the server listens now: -1 if it has not started, 0 if it could not bind. */
  readonly port: number;
  /** The configured list, such as `5000,5010-5012`. */
  readonly ports: string;
  /** Empty for all interfaces. */
  readonly address: string;
  readonly authentication: 'null' | 'external' | 'guest';
  readonly module: VrdeModule;
}

export interface VrdeChange {
  /** Applied last, so that the server never listens where it used to. */
  readonly enable?: true;
  readonly ports?: string;
  readonly address?: string;
  /** The extension pack that supplies the module, or `default` for the host's. Needs a stopped VM. */
  readonly pack?: string | undefined;
}

export interface SerialServer extends SerialPort {
  readonly mode: 'server' | 'tcpserver';
}

export interface TeleportDoor {
  /** The target's host, as the source reaches it. */
  readonly host: string;
  readonly port: number;
  readonly password: string;
}

export interface FolderEntry {
  readonly name: string;
  readonly kind: 'file' | 'folder';
  readonly bytes: number;
}

/** COM1 to COM4, where guests look for them. */
export const SERIAL_PORT_RESOURCES = [
  { ioBase: 0x3f8, irq: 4 },
  { ioBase: 0x2f8, irq: 3 },
  { ioBase: 0x3e8, irq: 4 },
  { ioBase: 0x2e8, irq: 3 },
];
export const SERIAL_PORT_NUMBERS = SERIAL_PORT_RESOURCES.map((_, index) => index + 1);

export const USB_CONTROLLERS = ['ohci', 'ehci', 'xhci'] as const;

const UUID = new RegExp(`^${UUID_PATTERN}$`, 'i');

/** A name could be taken for an option, or for another VM. */
export function requireUuid(id: string): string {
  if (!UUID.test(id)) throw new VirtualBoxError('not-found', 'That is not a UUID.');
  return id;
}

export const INACCESSIBLE_NAME = '<inaccessible>';

export const inaccessibleVm = (id: string): VmInfo => ({
  ...unknownVm({ id, name: INACCESSIBLE_NAME }),
  state: 'inaccessible',
});

export const unknownVm = (entry: VmEntry): VmInfo => ({
  ...entry,
  state: 'unknown',
  groups: ['/'],
  osType: '',
  monitors: 1,
});

export const driveAt = (controller: string, port: number, device: number, medium?: string): Drive => ({
  id: `${controller}-${port}-${device}`,
  controller,
  port,
  device,
  medium,
});
