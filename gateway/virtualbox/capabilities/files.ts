import type { GuestFolder, GuestLogon } from '../../../protocol/api/files.ts';
import type { Drive } from '../../../protocol/api/virtualbox.ts';
import type { Operation } from './control.ts';

export interface Files {
  /** Nothing is asked of the guest yet. */
  logOn(id: string, logon: GuestLogon): GuestFiles;
  insertAdditions(id: string, drive: Drive): Promise<void>;
  /** Takes an image off VirtualBox's list. False if a snapshot or a drive still has it. */
  forgetDisc(path: string): Promise<boolean>;
}

/** A guest's files, as one of its users. Paths are as `guestPath` spells them. No call waits for the VM's turn. */
export interface GuestFiles {
  /** The user's desktop, or else their home. */
  startFolder(windows: boolean): Promise<string>;
  list(folder: string): Promise<GuestFolder>;
  /** Those of a Windows guest, as folders. */
  drives(): Promise<GuestFolder>;
  /** Of the files that are directly in these folders. */
  bytesIn(folders: readonly string[]): Promise<number>;
  /** Neither of these two replaces anything. */
  rename(path: string, to: string): Promise<void>;
  move(paths: readonly string[], folder: string): Promise<void>;
  /** With all that is in it. A link is not followed. */
  remove(path: string): Promise<void>;
  /** Makes a folder of the guest as a copy of the host's. A full disk may cut a file short without a failure. */
  copyIn(hostFolder: string, folder: string, operation: Operation): Promise<void>;
  copyOut(path: string, hostFile: string, operation: Operation): Promise<void>;
}
