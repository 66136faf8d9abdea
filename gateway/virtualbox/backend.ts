import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Size } from '../../protocol/screen/geometry.ts';
import type { Drive, SerialPort, SnapshotRequest, VmDetails } from '../../protocol/virtualbox/api.ts';
import type { PowerAction, VmState } from '../../protocol/virtualbox/states.ts';

/** One VirtualBox host. VMs are named by UUID, and every failure is a `VirtualBoxError`. */
export interface Backend {
  about(): Promise<HostInfo>;
  /** The UUID and name of every registered VM, broken ones too. */
  list(): Promise<VmEntry[]>;
  /** Reports the UUID of each VM that may have come, gone or changed. Rejects when the host is lost. */
  watch(changed: (id: string) => void, lifetime: Lifetime): Promise<void>;
  describe(id: string): Promise<VmInfo>;
  details(id: string): Promise<VmDetails>;
  /** A PNG of the first monitor, at least as large as `fit` unless the screen is smaller. */
  screenshot(id: string, fit: Size): Promise<Uint8Array>;
  listFolder(path: string): Promise<FolderEntry[]>;

  power(id: string, action: PowerAction, progress: Progress): Promise<void>;
  /** Starts a VM that waits for a teleport, calls `listening`, and resolves when the teleport has arrived. */
  receiveTeleport(id: string, door: TeleportDoor, listening: () => void): Promise<void>;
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

export type Progress = (percent: number) => void;

export interface HostInfo {
  /** Such as `7.2.6`. */
  readonly version: string;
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
  /** Forgets the VM's own choice of extension pack. Needs a stopped VM. */
  readonly defaultModule?: true;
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
