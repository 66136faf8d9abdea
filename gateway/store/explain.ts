import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  storeDamaged,
  storeFull,
  storeLocked,
  storeReadOnly,
  storeUnwell,
} from '../../protocol/failures/request.ts';
import { LOCK_TIMEOUT_MS } from './sqlite.ts';

/** With less room, a commit or the file beside the store may not fit. */
export const LEAST_ROOM_BYTES = 1e6;

export function freeBytes(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize;
  } catch {
    return Infinity;
  }
}

export const isLocked = (error: unknown): boolean => /^SQLITE_BUSY/.test(Object(error).code);

/** Names the cause of an error that lies with the disk or the file. Any other is returned as it is. */
export function explainStoreError(error: unknown, path: string): unknown {
  const { code = '', message: reason } = error as NodeJS.ErrnoException;
  const is = (...kinds: string[]) => kinds.some((kind) => code.replace('SQLITE_', '').startsWith(kind));
  // libsql gives no code when it cannot open the file.
  const unopened = is('CANTOPEN') || /Unable to open connection/.test(reason);
  // SQLite reports a full disk as such only when it writes a page.
  const noRoom = (unopened || is('IOERR')) && freeBytes(dirname(path)) < LEAST_ROOM_BYTES;

  if (isLocked(error)) return storeLocked.error({ seconds: LOCK_TIMEOUT_MS / 1000 });
  if (noRoom || is('FULL', 'ENOSPC', 'EDQUOT')) return storeFull.error();
  if (unopened || is('READONLY', 'PERM', 'EACCES', 'EPERM', 'EROFS')) return storeReadOnly.error();
  if (is('CORRUPT', 'NOTADB')) return storeDamaged.error({ reason });
  return is('IOERR', 'EIO') ? storeUnwell.error({ reason }) : error;
}
