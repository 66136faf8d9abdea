import Database from 'libsql';
import AsyncDatabase from 'libsql/promise';
import { onTestFinished, vi } from 'vitest';

export const sqliteError = (code) => Object.assign(new Error(code), { code });

/** No commit in this process succeeds, until the test ends or the result is restored. */
export function fillDisk() {
  const disk = vi.spyOn(AsyncDatabase.prototype, 'exec').mockRejectedValue(sqliteError('SQLITE_FULL'));
  onTestFinished(() => disk.mockRestore());
  return disk;
}

/**
 * Makes one coming statement in this process fail: counted are begins, reads, writes and commits.
 * `lock` is a real one, held until `disarm`, during which time runs fast; inside a transaction it is a full disk.
 * `late` fails a commit after it is done, as an error in syncing may.
 */
export function statementFaults(path) {
  const other = new Database(path);
  const statement = Object.getPrototypeOf(other.prepare('select 1'));
  const [exec, now] = [Database.prototype.exec, performance.now.bind(performance)];
  let [left, kind, skippedMs] = [Infinity, '', 0];
  let locked = false;

  function tryToLock() {
    try {
      exec.call(other, 'begin immediate');
      locked = true;
    } catch {}
    return locked;
  }
  /** Throws, or tells whether to fail afterwards. */
  function reach(sql) {
    if (/^(pragma|rollback)/.test(sql) || left-- !== 0) return false;
    if (kind === 'late' && sql === 'commit') return true;
    if (kind === 'lock' && sql !== 'commit' && tryToLock()) return false;
    throw sqliteError(kind === 'io' ? 'SQLITE_IOERR' : 'SQLITE_FULL');
  }

  const spies = [
    [statement, 'run'],
    [statement, 'all'],
    [Database.prototype, 'exec'],
    [AsyncDatabase.prototype, 'exec'],
  ].map(([owner, name]) => {
    const original = owner[name];
    return vi.spyOn(owner, name).mockImplementation(function (first) {
      const run = () => original.call(this, first);
      if (owner !== AsyncDatabase.prototype) return reach(name === 'exec' ? first : '') || run();
      return (async () => {
        const late = reach(first);
        await run();
        if (late) throw sqliteError('SQLITE_IOERR_FSYNC');
      })();
    });
  });
  spies.push(
    vi.spyOn(performance, 'now').mockImplementation(() => {
      if (locked) skippedMs += 1000;
      return now() + skippedMs;
    }),
  );
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    other.close();
  });

  return {
    arm(after, fault) {
      [left, kind] = [after, fault];
    },
    /** Whether the statement was reached. */
    disarm() {
      const reached = left < 0;
      if (locked) exec.call(other, 'rollback');
      [left, locked] = [Infinity, false];
      return reached;
    },
  };
}
