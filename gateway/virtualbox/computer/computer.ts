import type { Socket } from 'node:net';
import type { Address } from '../../config/settings.ts';

/** The one way to run a program, touch a file or reach a port where VirtualBox runs. Failures are Node's. */
export interface Computer {
  readonly platform: NodeJS.Platform;
  /** As its programs get it. */
  environment(): Promise<NodeJS.ProcessEnv>;
  /** Each argument arrives as it is given. Rejects only if the program cannot be run, or is killed. */
  run(program: string, args: readonly string[], options: RunOptions): Promise<Exit>;
  isRunning(pid: number): Promise<boolean>;

  /** For each file, a text that differs after it was written or replaced; undefined if it cannot be seen. */
  versions(paths: readonly string[]): Promise<(string | undefined)[]>;
  /** With a range, only the bytes from `start` up to `end`. */
  readFile(path: string, range?: { readonly start: number; readonly end: number }): Promise<Buffer>;
  writeFile(path: string, content: string | Uint8Array): Promise<void>;
  /** Links are left out: they could lead out of the folder. */
  listFolder(path: string): Promise<FolderEntry[]>;
  /** Makes a folder that only this user can enter, unless it is there. */
  makePrivateFolder(path: string): Promise<void>;
  /** Lends a path in a folder that only this user can enter, and removes the folder afterwards. */
  withPrivateFile<T>(use: (path: string) => Promise<T>): Promise<T>;

  /** Begins to connect, as a program on that computer would. */
  connect(endpoint: Endpoint): Socket;
}

/** A TCP port, or the path of a Unix socket or a Windows pipe. */
export type Endpoint = Address | { readonly path: string };

export interface RunOptions {
  /** Ends the program at once, and rejects with the signal's reason. */
  readonly kill: AbortSignal;
  /** As Ctrl+C: the program decides how to end. */
  readonly interrupt?: AbortSignal | undefined;
  readonly onStderr?: (text: string) => void;
}

export interface Exit {
  /** Or the name of the signal that ended it. */
  readonly status: number | string;
  readonly stdout: string;
  readonly stderr: string;
}

export interface FolderEntry {
  readonly name: string;
  readonly kind: 'file' | 'folder';
  readonly bytes: number;
}
