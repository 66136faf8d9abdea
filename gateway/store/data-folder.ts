import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { FILE_EXTENSION } from '../../protocol/recording/format.ts';

export const STORE_FILE = 'store.sqlite';
export const STORE_FILES = [STORE_FILE, `${STORE_FILE}-wal`, `${STORE_FILE}-shm`];
export const KEY_FILE = 'store.key';
/** What other gateways on the same database have sealed with, if not with that. */
export const OTHER_KEYS_FILE = 'other.keys';
export const PINS_FILE = 'known-servers.json';

/** Its first part is the recording's id. */
export const RECORDING_FILE = new RegExp(`^([\\w-]{1,64})\\.${FILE_EXTENSION}$`);

interface Folders {
  readonly dataDir: string;
  readonly recordings: { readonly folder?: string | undefined };
}

export const recordingsFolder = ({ dataDir, recordings }: Folders): string =>
  recordings.folder ?? join(dataDir, 'recordings');

export const recordingFilesIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).filter((name) => RECORDING_FILE.test(name)) : [];

export const sizeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.size;

/** A warning, if there is no store although an earlier gateway has recorded here. */
export function recordingsWithoutStore(folders: Folders): string | undefined {
  const folder = recordingsFolder(folders);
  try {
    if (existsSync(join(folders.dataDir, STORE_FILE)) || recordingFilesIn(folder).length === 0)
      return undefined;
  } catch {
    // A folder that cannot be listed is reported by those who use it.
    return undefined;
  }
  return `There is no ${STORE_FILE} in ${folders.dataDir}, but there are recordings in ${folder}, so this is no first start: accounts and the audit log may be lost.`;
}
