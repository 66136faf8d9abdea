import type { SnapshotChanges, SnapshotRequest } from '../../../protocol/api/snapshots.ts';
import type { Drive } from '../../../protocol/api/virtualbox.ts';
import type { PowerAction } from '../../../protocol/virtualbox/states.ts';
import type { FolderEntry } from '../computer/computer.ts';

/** Counted from the last progress, which may come in tenths. Merging a large disk is slow. */
export const TASK_TIMEOUT_MS = 60 * 60_000;

/** What a long call is given. */
export interface Operation {
  /** Asks VirtualBox to give up. The call still ends only when VirtualBox has, and succeeds if it was too late. */
  readonly signal?: AbortSignal | undefined;
  readonly progress?: ((percent: number) => void) | undefined;
}

export interface Power {
  apply(id: string, action: PowerAction, operation?: Operation): Promise<void>;
}

export interface Snapshots {
  take(id: string, request: SnapshotRequest, operation?: Operation): Promise<void>;
  edit(id: string, snapshot: string, changes: SnapshotChanges): Promise<void>;
  restore(id: string, snapshot: string, operation?: Operation): Promise<void>;
  delete(id: string, snapshot: string, operation?: Operation): Promise<void>;
}

export interface Discs {
  listFolder(path: string): Promise<FolderEntry[]>;
  /** Null ejects. */
  mount(id: string, drive: Drive, iso: string | null, force: boolean): Promise<void>;
}

export interface Teleporter {
  /** Starts a VM that waits for a teleport, and resolves when that has arrived. Powering it off gives up. */
  receive(id: string, target: TeleportTarget): Promise<void>;
  send(id: string, target: TeleportTarget, operation?: Operation): Promise<void>;
}

export interface TeleportTarget {
  /** As the source reaches it. */
  readonly host: string;
  /** Where it listens; empty for every interface. */
  readonly bind: string;
  readonly port: number;
  readonly password: string;
}

export interface UsbFilters {
  /** Makes the VM attach every USB device that a VRDP client offers. */
  addRemoteFilter(id: string): Promise<void>;
}
