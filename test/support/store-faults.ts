import Database from 'libsql';
import AsyncDatabase from 'libsql/promise';
import pg from 'pg';
import { onTestFinished, vi } from 'vitest';
import { ENGINE } from './engines.ts';

export const sqliteError = (code) => Object.assign(new Error(code), { code });

function failDatabaseCommits() {
  const { query } = pg.Client.prototype;
  const full = Object.assign(new pg.DatabaseError('No space left on device', 0, 'error'), { code: '53100' });
  return vi.spyOn(pg.Client.prototype, 'query').mockImplementation(function (sql, ...rest) {
    return sql === 'commit' ? Promise.reject(full) : query.call(this, sql, ...rest);
  });
}

/** No commit in this process succeeds, until the test ends or the result is restored. */
export function fillDisk(engine = ENGINE) {
  const disk =
    engine === 'postgres'
      ? failDatabaseCommits()
      : vi.spyOn(AsyncDatabase.prototype, 'exec').mockRejectedValue(sqliteError('SQLITE_FULL'));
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

/** The same for PostgreSQL, where each fault is a connection that breaks: before the statement or, if `late`, after a commit. */
export function connectionFaults() {
  const { query } = pg.Client.prototype;
  let [left, kind] = [Infinity, ''];
  const spy = vi.spyOn(pg.Client.prototype, 'query').mockImplementation(function (sql, ...rest) {
    const run = () => query.call(this, sql, ...rest);
    const isOfPool = this.connectionParameters.application_name === 'vrdp-web';
    if (!isOfPool || sql === 'rollback' || left-- !== 0) return run();
    const { stream } = this.connection;
    if (kind === 'late' && sql === 'commit')
      stream.removeAllListeners('data').once('data', () => stream.destroy());
    else stream.destroy();
    return run();
  });
  onTestFinished(() => spy.mockRestore());
  return {
    arm(after, fault) {
      [left, kind] = [after, fault];
    },
    disarm() {
      const reached = left < 0;
      left = Infinity;
      return reached;
    },
  };
}
