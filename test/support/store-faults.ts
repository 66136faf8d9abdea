import AsyncDatabase from 'libsql/promise';
import { onTestFinished, vi } from 'vitest';

export const sqliteError = (code) => Object.assign(new Error(code), { code });

/** No commit in this process succeeds, until the test ends or the result is restored. */
export function fillDisk() {
  const disk = vi.spyOn(AsyncDatabase.prototype, 'exec').mockRejectedValue(sqliteError('SQLITE_FULL'));
  onTestFinished(() => disk.mockRestore());
  return disk;
}
