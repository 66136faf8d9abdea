import type { HostSpace } from '../../../protocol/api/space.ts';

export interface Space {
  /** What the host has, and has free, just now. */
  measure(): Promise<HostSpace>;
  /** Where new VMs are kept. It need not be there yet. */
  machineFolder(): Promise<string>;
  /** Where VirtualBox would keep a VM of that name, and a file that is in its way there. */
  folderFor(name: string, group: string): Promise<{ folder: string; leftOver?: string | undefined }>;
  /** Whether this VirtualBox runs without a kernel driver, and so can only emulate a processor. */
  onlyEmulates(): Promise<boolean>;
  /** Lets a stopped VM start on such a host. */
  emulate(id: string): Promise<void>;
}
