import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { SqliteDatabase, SqliteStatement } from 'kysely';
import Database from 'libsql';

/** How long to wait for another process, such as the command line, to finish writing. */
const BUSY_TIMEOUT_MS = 5000;
const MAX_PREPARED_STATEMENTS = 200;

/** Reads the schema's version without writing a byte: not even a left-over log is folded in. */
export function peekVersion(path: string): number {
  // Only a store whose very first write was cut short has a rollback journal, which a reader cannot undo.
  if (!existsSync(path) || existsSync(`${path}-journal`)) return 0;
  const file = new Database(`${pathToFileURL(path).href}?mode=ro`, { timeout: BUSY_TIMEOUT_MS });
  const column = (query: string) => file.prepare(query).pluck().all();
  try {
    if (column("select name from sqlite_master where name = 'migrations'").length === 0) return 0;
    return Number(column('select max(version) from migrations')[0]);
  } finally {
    file.close();
  }
}

/** Opens the file for this user alone. A commit is on the disk before it returns. */
export function openSqlite(path: string): SqliteDatabase {
  // SQLite gives its side files the mode of the main one.
  if (!existsSync(path)) writeFileSync(path, '', { flag: 'a', mode: 0o600 });
  for (const name of [path, `${path}-wal`, `${path}-shm`].filter(existsSync)) chmodSync(name, 0o600);

  const file = new Database(path, { timeout: BUSY_TIMEOUT_MS });
  file.exec('pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on');
  file.exec('pragma fullfsync = on; pragma secure_delete = on');

  // A statement's native memory is freed only by the garbage collector, which does not know its size.
  const prepared = new Map<string, SqliteStatement>();
  return {
    prepare(query) {
      if (prepared.size >= MAX_PREPARED_STATEMENTS) prepared.clear();
      // A transaction that reads first could not wait for another writer; it would fail at once.
      const statement = prepared.get(query) ?? file.prepare(query === 'begin' ? 'begin immediate' : query);
      prepared.set(query, statement as SqliteStatement);
      return statement as SqliteStatement;
    },
    close() {
      prepared.clear();
      file.close();
    },
  };
}
