import { chmodSync, existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { QueryResult } from 'kysely';
import Database from 'libsql';
import AsyncDatabase from 'libsql/promise';

/** How long to wait for another process, such as the command line, to finish writing. */
export const LOCK_TIMEOUT_MS = 5000;
const MAX_PREPARED_STATEMENTS = 200;

/** With a mode, SQLite makes no new, empty store in place of one that has been taken away. */
const addressOf = (path: string, mode: Mode) => `${pathToFileURL(path).href}?mode=${mode}`;

const quote = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** Attached, since a connection that has prepared a statement stays open until that is collected. */
function peek(path: string, query: string): unknown {
  const memory = new Database(':memory:', { timeout: LOCK_TIMEOUT_MS });
  memory.exec(`attach ${quote(addressOf(path, 'ro'))} as store`);
  try {
    return memory.prepare(query).pluck().all()[0];
  } finally {
    memory.exec('detach store');
    memory.close();
  }
}

/** Reads the schema's version without writing a byte: not even a left-over log is folded in. */
export function peekVersion(path: string): number {
  // Only a store whose very first write was cut short has a rollback journal, which a reader cannot undo.
  if (!existsSync(path) || existsSync(`${path}-journal`)) return 0;
  if (!peek(path, "select name from store.sqlite_master where name = 'migrations'")) return 0;
  return Number(peek(path, 'select max(version) from store.migrations'));
}

function execute(path: string, mode: Mode, sql: string, timeout = LOCK_TIMEOUT_MS): void {
  const file = new Database(addressOf(path, mode), { timeout });
  try {
    file.exec(sql);
  } finally {
    file.close();
  }
}

/** Makes the file, if need be, and keeps it for this user alone. None is left at 0 bytes, which means damage. */
export function prepareFile(path: string): void {
  // SQLite gives its side files the mode of the main one.
  const isNew = !existsSync(path);
  if (isNew) writeFileSync(path, '', { flag: 'a', mode: 0o600 });
  for (const name of [path, `${path}-wal`, `${path}-shm`].filter(existsSync)) chmodSync(name, 0o600);
  try {
    execute(path, 'rw', 'pragma journal_mode = wal');
  } finally {
    if (isNew && statSync(path).size === 0) rmSync(path);
  }
}

/** Copies the store as it is at one moment, without holding up its writers. */
export function snapshot(path: string, copy: string): void {
  writeFileSync(copy, '', { flag: 'wx', mode: 0o600 });
  execute(path, 'ro', `vacuum into ${quote(copy)}`);
}

/** Afterwards the file is whole without its side files. */
export function foldInLog(path: string): void {
  execute(path, 'rw', 'pragma wal_checkpoint(truncate)');
}

/** Reads every page, and throws SQLITE_CORRUPT at the first that is unsound. */
export function checkIntegrity(path: string): void {
  const verdict = String(peek(path, 'pragma store.quick_check(1)'));
  if (verdict !== 'ok') throw Object.assign(new Error(verdict), { code: 'SQLITE_CORRUPT' });
}

/** Whether a program, such as a gateway, has the store open. */
export function isInUse(path: string): boolean {
  try {
    execute(path, 'rw', 'pragma locking_mode = exclusive; begin exclusive; commit', 0);
    return false;
  } catch (error) {
    return Object(error).code === 'SQLITE_BUSY';
  }
}

export type Mode = 'rw' | 'ro';

/** One connection to the file. It never waits for a lock, but throws SQLITE_BUSY. */
export class SqliteConnection {
  readonly #address: string;
  #file: Database.Database | undefined;
  /** A statement's native memory is freed only by the garbage collector, which does not know its size. */
  readonly #prepared = new Map<string, Database.Statement>();

  constructor(path: string, mode: Mode) {
    this.#address = addressOf(path, mode);
  }

  run<Row>(sql: string, parameters: readonly unknown[]): QueryResult<Row> {
    try {
      if (this.#prepared.size >= MAX_PREPARED_STATEMENTS) this.#prepared.clear();
      const statement = this.#prepared.get(sql) ?? this.#open().prepare(sql);
      this.#prepared.set(sql, statement);
      if (statement.reader) return { rows: statement.all(parameters) as Row[] };
      const { changes, lastInsertRowid } = statement.run(parameters);
      return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
    } catch (error) {
      // libsql cannot reset a statement. One that is left half run holds back every later commit, and
      // keeps readers on an old state, so the connection goes with it.
      this.close();
      throw error;
    }
  }

  /** Takes the lock at once: a transaction that had read first could not wait for it. */
  begin(): void {
    this.#open().exec('begin immediate');
  }

  /** Resolves when the change is on the disk. The wait for that is on a thread of libsql's own. */
  async commit(): Promise<void> {
    await AsyncDatabase.prototype.exec.call(this.#file, 'commit');
  }

  rollBack(): void {
    if (this.#file?.inTransaction) this.#file.exec('rollback');
  }

  /** The next statement opens it anew. */
  close(): void {
    try {
      // The file stays open until its statements are collected, and must hold no lock meanwhile.
      this.rollBack();
    } finally {
      this.#prepared.clear();
      this.#file?.close();
      this.#file = undefined;
    }
  }

  #open(): Database.Database {
    if (this.#file) return this.#file;
    const file = new Database(this.#address, { timeout: 0 });
    try {
      file.exec('pragma synchronous = full; pragma foreign_keys = on');
      file.exec('pragma fullfsync = on; pragma secure_delete = on');
    } catch (error) {
      file.close();
      throw error;
    }
    this.#file = file;
    return file;
  }
}
