import type { Drive } from '../../../protocol/api/virtualbox.ts';
import type { Operation } from './control.ts';

/** A disk or disc image that VirtualBox has registered. A snapshot or a linked clone adds a child to a disk. */
export interface Medium {
  readonly id: string;
  readonly kind: 'disk' | 'disc';
  readonly parent?: string | undefined;
  readonly path: string;
  /** Such as `VDI`. */
  readonly format: string;
  /** False for one that is made to be shared, such as an immutable disk. */
  readonly normal: boolean;
  readonly fixed: boolean;
  readonly missing: boolean;
  readonly capacityMb: number;
  readonly sizeMb: number;
  /** The UUIDs of the VMs that have it attached, now or in a snapshot. */
  readonly users: readonly string[];
}

export type Slot = Omit<Drive, 'medium'>;

export interface Controller {
  readonly name: string;
  readonly bus: 'ide' | 'sata' | 'nvme' | 'usb' | 'scsi';
  /** Only a stopped VM can get more, up to `maxPorts`. */
  readonly ports: number;
  readonly maxPorts: number;
}

export interface Attachment extends Slot {
  readonly kind: Medium['kind'];
  /** Absent for an empty drive. */
  readonly medium?: string | undefined;
  readonly hotPluggable: boolean;
}

/** Where a VM keeps its files, and what is attached to it. Floppies are left out. */
export interface Layout {
  readonly settingsFile: string;
  readonly snapshotFolder: string;
  readonly logFolder: string;
  readonly controllers: readonly Controller[];
  readonly attachments: readonly Attachment[];
}

export interface NewDisk {
  readonly path: string;
  readonly sizeMb: number;
  readonly fixed: boolean;
}

export interface Clone {
  readonly id: string;
  readonly name: string;
  /** Decides its folder. Its groups are the original's. */
  readonly group: string;
  /** Needs a snapshot. */
  readonly linked: boolean;
  readonly snapshot?: string | undefined;
}

export interface Storage {
  /** Parents come before their children. */
  media(): Promise<Medium[]>;
  layout(id: string): Promise<Layout>;
  /** Present where that locks the VM, and so fails other programs' commands. For a page that is merely open. */
  observeLayout?(id: string): Promise<Layout>;
  /** Of every registered VM, inaccessible ones too. It may name other files besides. */
  settingsFiles(): Promise<string[]>;

  createDisk(disk: NewDisk, operation?: Operation): Promise<void>;
  /** Registers a file as a disk, and resolves with its id. VirtualBox takes its format from its content. */
  openDisk(path: string): Promise<string>;
  growDisk(medium: string, sizeMb: number, operation?: Operation): Promise<void>;
  /** VirtualBox refuses one that is attached or has children. */
  close(medium: Pick<Medium, 'kind' | 'path'>, files: 'keep' | 'delete'): Promise<void>;

  addSataController(id: string, name: string): Promise<void>;
  /** Without a disk, an empty optical drive. */
  attach(id: string, slot: Slot, disk?: string): Promise<void>;
  detach(id: string, slot: Slot): Promise<void>;

  /** Registers it too, with new MAC addresses. */
  clone(id: string, clone: Clone, operation?: Operation): Promise<void>;
  /** With `delete`, VirtualBox deletes the files that it takes for the VM's, up to the first that it cannot. */
  unregister(id: string, files: 'keep' | 'delete', operation?: Operation): Promise<void>;
}
