import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Drive, VmDetails } from '../../../protocol/api/virtualbox.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { noSuchVm } from '../../../protocol/failures/virtualbox.ts';
import type { VmState } from '../../../protocol/virtualbox/states.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import type { VrdeInfo, VrdeModule } from './display.ts';

export interface Inventory {
  about(): Promise<HostInfo>;
  /** The UUID and name of every registered VM, broken ones too. */
  list(): Promise<VmEntry[]>;
  /** Reports until the lifetime ends, and rejects if the host is lost before. */
  watch(watcher: Watcher, lifetime: Lifetime): Promise<void>;
  describe(id: string): Promise<VmInfo>;
  details(id: string): Promise<VmDetails>;
  /** Present where those two lock the VM. It answers without a lock wherever it can. */
  readonly observer?: Pick<Inventory, 'describe' | 'details'>;
}

export interface Watcher {
  /** Comes first, and again whenever a VM may have come or gone. */
  listed(entries: readonly VmEntry[]): void;
  /** A hint to describe this VM again. */
  changed(id: string): void;
}

export interface HostInfo {
  /** Such as `7.2.6`. */
  readonly version?: string | undefined;
  /** What is amiss though the host answers. */
  readonly warning?: Failure | undefined;
  /** The module of a VM that names none; `unknown` where the host does not say. */
  readonly defaultModule: VrdeModule;
  /** An installed extension pack that has a VRDP module. */
  readonly vrdpPack?: string | undefined;
}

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
  /** While VRDE is off, the extension pack that it names, if any. */
  readonly vrdePack?: string | undefined;
  readonly awaitsPasswords?: VmSummary['awaitsPasswords'];
  /** Differs when the VM's details do. */
  readonly stamp?: string;
}

export const USB_CONTROLLERS = ['ohci', 'ehci', 'xhci'] as const;

const UUID = new RegExp(`^${UUID_PATTERN}$`, 'i');

/** A name could be taken for an option, or for another VM. */
export function requireUuid(id: string): string {
  if (!UUID.test(id)) throw noSuchVm.error();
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
