import type { Readable } from 'node:stream';

export interface Logs {
  /** The end of a VM's log: 0 is `VBox.log`, and 1 the one before it. Undefined if there is none. */
  open(id: string, index: number, maxBytes: number): Promise<OpenLog | undefined>;
}

export interface OpenLog {
  readonly bytes: Readable;
  /** How many came before those. */
  readonly skippedBytes: number;
  /** If so, its last lines may be missing. */
  isOnFullDisk?(): Promise<boolean>;
}
