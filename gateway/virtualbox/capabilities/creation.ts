import type { Readable } from 'node:stream';
import type { Appliance, ExportState } from '../../../protocol/api/appliances.ts';
import type { DetectedSystem, Hardware, NewVmRequest } from '../../../protocol/api/creation.ts';
import type { Operation } from './control.ts';
import type { VmEntry } from './inventory.ts';

/** Where a VM is to be. No file of anyone else's is in `folder`. */
export interface Place {
  readonly name: string;
  readonly group: string;
  readonly folder: string;
}

export interface NewVm extends Place, Hardware, Pick<NewVmRequest, 'iso' | 'network' | 'unattended'> {}

/** Runs once a VM is registered. If it fails, the VM is removed again. */
export type Finish = (uuid: string) => Promise<void>;

export interface Creation {
  /** Descriptions by id. */
  osTypes(): Promise<ReadonlyMap<string, string>>;
  /** What VirtualBox itself gives a VM of this type. It keeps its advice on disks from VBoxManage. */
  recommend(osType: string): Promise<Omit<Hardware, 'osType' | 'diskMb'>>;
  /** Throws unless the file is a whole image. */
  detect(iso: string): Promise<DetectedSystem | undefined>;
  /** Resolves with the UUID. Leaves nothing behind if it fails or is cancelled. */
  create(vm: NewVm, finish: Finish, operation: Operation): Promise<string>;
}

export interface Appliances {
  /** Throws unless the file is a whole appliance. */
  read(ova: string): Promise<Appliance>;
  /** With a place for each of its VMs. Resolves with their UUIDs, or leaves none behind. */
  import(ova: string, places: readonly Place[], finish: Finish, operation: Operation): Promise<string[]>;
  /** Of the VM that a `.vbox` file describes. */
  identify(path: string): Promise<VmEntry>;
  register(path: string): Promise<void>;
}

/** A VM has at most one export, which waits on its host. */
export interface Exports {
  make(vm: VmEntry, operation: Operation): Promise<void>;
  state(id: string): Promise<ExportState>;
  open(id: string): Promise<Readable>;
  remove(id: string): Promise<void>;
}
