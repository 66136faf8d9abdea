import { posix, win32 } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { FailureError } from '../../../protocol/failures/failure.ts';
import type { Connect } from '../../sources/dial.ts';

/**
 * The one way to run a program, touch a file or reach a port where VirtualBox runs. Failures are Node's,
 * but for a `FailureError` when the computer itself is out of reach.
 */
export interface Computer {
  readonly platform: NodeJS.Platform;
  /** As its programs get it. */
  environment(): Promise<NodeJS.ProcessEnv>;
  /** Each argument arrives as it is given. Rejects only if the program cannot be run, or is killed. */
  run(program: string, args: readonly string[], options: RunOptions): Promise<Exit>;
  isRunning(pid: number): Promise<boolean>;

  /** For each file, a text that differs after it was written or replaced; undefined if it cannot be seen. */
  versions(paths: readonly string[]): Promise<(string | undefined)[]>;
  /** Follows links. Undefined if nothing is there. */
  stat(path: string): Promise<FileFacts | undefined>;
  /** With every link resolved. */
  realPath(path: string): Promise<string>;
  /** Also of one that leads nowhere. False if nothing is there. */
  isLink(path: string): Promise<boolean>;
  /** Of the disk that holds this folder. `freeBytes` is what this user may still write. */
  diskSpace(folder: string): Promise<{ readonly freeBytes: number; readonly totalBytes: number }>;
  /** Links are left out: they could lead out of the folder. */
  listFolder(path: string): Promise<FolderEntry[]>;

  readFile(path: string, range?: ByteRange): Promise<Buffer>;
  readStream(path: string, range?: ByteRange): Readable;
  writeFile(path: string, content: string | Uint8Array): Promise<void>;
  /** `finish` means that all is written. What came before a failure stays in the file. */
  writeStream(path: string, mode?: 'replace' | 'append'): Writable;
  /** Renames a file within one disk, and fails with EEXIST rather than replace another. */
  rename(from: string, to: string): Promise<void>;
  /** A file, or a folder with all that is in it. Nothing there is no failure. */
  remove(path: string): Promise<void>;
  /** With its parents, unless it is there. */
  makeFolder(path: string): Promise<void>;
  /** The same, and only this user can enter it. */
  makePrivateFolder(path: string): Promise<void>;
  /** Lends a temporary folder that only this user can enter, and removes it afterwards. */
  withPrivateFolder<T>(use: (folder: string) => Promise<T>): Promise<T>;

  /** As a program on that computer would. */
  readonly connect: Connect;

  /** For another computer: where the gateway keeps files there, in place of its data folder. */
  dataDir?(): Promise<string>;
  close?(): Promise<void>;
}

export interface RunOptions {
  /** Ends the program at once, and rejects with the signal's reason. */
  readonly kill: AbortSignal;
  /** As Ctrl+C: the program decides how to end. */
  readonly interrupt?: AbortSignal | undefined;
  /** Takes standard output as it comes, which is then neither kept nor limited. */
  readonly onStdout?: ((bytes: Buffer) => void) | undefined;
  readonly onStderr?: (text: string) => void;
}

export interface Exit {
  /** Or the name of the signal that ended it. */
  readonly status: number | string;
  readonly stdout: string;
  readonly stderr: string;
}

/** The bytes from `start` up to `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface FolderEntry {
  readonly name: string;
  readonly kind: 'file' | 'folder';
  readonly bytes: number;
}

export interface FileFacts extends Omit<FolderEntry, 'name'> {
  /** In milliseconds, by that computer's clock. */
  readonly modifiedAt: number;
}

export const pathsOn = ({ platform }: Computer) => (platform === 'win32' ? win32 : posix);

/** Lends a path that no other user can read. */
export const withPrivateFile = <T>(computer: Computer, use: (path: string) => Promise<T>): Promise<T> =>
  computer.withPrivateFolder((folder) => use(pathsOn(computer).join(folder, 'file')));

/** For `catch`, where a file that cannot be read counts as empty. A computer that is away says nothing of its files. */
export const asEmpty = (error: unknown): Buffer => asMissing(error) ?? Buffer.alloc(0);

/** The same, for a path that cannot be looked at. */
export function asMissing(error: unknown): undefined {
  if (error instanceof FailureError) throw error;
}
