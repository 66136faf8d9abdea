import * as failures from '../../../protocol/failures/creation.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { type Computer, type FolderEntry, pathsOn } from '../computer/computer.ts';

/** A file on a host that someone wants checked before VirtualBox gets it. */
export interface HostFile {
  /** For messages. */
  readonly name: string;
  readonly bytes: number;
  /** Gives less at the end of the file. */
  read(start: number, length: number): Promise<Buffer>;
}

export async function openHostFile(computer: Computer, path: string): Promise<HostFile> {
  const facts = await computer.stat(path).catch(unreadable(path));
  if (facts?.kind !== 'file') throw failures.noSuchFile.error({ path });
  return {
    name: pathsOn(computer).basename(path),
    bytes: facts.bytes,
    read: (start, length) =>
      computer.readFile(path, { start, end: Math.min(start + length, facts.bytes) }).catch(unreadable(path)),
  };
}

/** Node's errors of the file system have a code such as EACCES. Any other passes as it is. */
const asFailure = (explain: (code: string) => FailureError) => (error: NodeJS.ErrnoException) => {
  throw error instanceof FailureError || !/^E[A-Z]+$/.test(error.code ?? '') ? error : explain(error.code!);
};

export const unreadable = (path: string) =>
  asFailure((error) => failures.fileUnreadable.error({ path, error }));

export const unwritable = (folder: string) =>
  asFailure((error) =>
    ['ENOSPC', 'EDQUOT'].includes(error)
      ? failures.uploadDiskFull.error({ folder })
      : failures.folderNotWritable.error({ folder, error }),
  );

/** For `catch`, where a folder that cannot be read counts as empty. A lost host says nothing of its folders. */
export function asEmptyFolder(error: unknown): FolderEntry[] {
  if (error instanceof FailureError) throw error;
  return [];
}

/** What people have when they think that they have an image, by how the file begins. */
const LOOKALIKES = {
  'a web page': ['<!doctype html', '<html'],
  'a ZIP archive': ['PK\x03\x04'],
  compressed: ['\x1f\x8b', '\xfd7zXZ', 'BZh', '7z\xbc\xaf', '\x28\xb5\x2f\xfd', 'Rar!'],
  "a VM's disk": ['<<< ', 'KDMV', 'QFI\xfb', 'vhdxfile'],
  'a torrent': ['d8:announce'],
  'an XML file': ['<?xml', '\xef\xbb\xbf<?xml'],
};

export function lookalike(start: Buffer): string | undefined {
  if (start.length === 0) return 'it is empty';
  const text = start.toString('latin1', 0, 64).trimStart().toLowerCase();
  const found = Object.entries(LOOKALIKES).find(([, marks]) =>
    marks.some((mark) => text.startsWith(mark.toLowerCase())),
  );
  return found && `it is ${found[0]}`;
}
