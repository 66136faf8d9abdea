import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from 'kysely';
import { storeGone } from '../../protocol/failures/request.ts';
import { Limiter } from '../base/scheduling.ts';
import { explainStoreError, isLocked } from './explain.ts';
import { LOCK_TIMEOUT_MS, type Mode, SqliteConnection } from './sqlite.ts';

const LONGEST_PAUSE_MS = 50;

export const onlyReads = ({ sql, query }: CompiledQuery): boolean =>
  query.kind === 'SelectQueryNode' || /^\s*(select|explain)\b/i.test(sql);

/**
 * Kysely's way to the file. Changes take turns on one connection, and reads have another, so they go on
 * while a change waits. All of it runs on the event loop: a thread would cost 10 MB and 50 ms at each start,
 * and make a read four times as slow.
 */
export class SqliteDriver implements Driver {
  readonly #file: File;

  constructor(path: string, mode: Mode) {
    this.#file = {
      path,
      inode: inodeOf(path),
      reader: new SqliteConnection(path, mode),
      writer: new SqliteConnection(path, mode),
      turns: new Limiter(1),
    };
  }

  async init(): Promise<void> {}
  acquireConnection = async () => new Session(this.#file);
  beginTransaction = (session: Session) => session.begin();
  commitTransaction = (session: Session) => session.commit();
  rollbackTransaction = async (session: Session) => session.end();
  releaseConnection = async (session: Session) => session.end();

  destroy(): Promise<void> {
    const { reader, writer, turns } = this.#file;
    return turns.run(async () => {
      reader.close();
      writer.close();
    });
  }
}

const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;

interface File {
  readonly path: string;
  readonly inode: number | undefined;
  readonly reader: SqliteConnection;
  readonly writer: SqliteConnection;
  readonly turns: Limiter;
}

/** One statement, or one transaction. */
class Session implements DatabaseConnection {
  readonly #file: File;
  /** Set during a transaction. */
  #endTurn: (() => void) | undefined;
  /** As in PostgreSQL, a statement that fails ends its transaction. */
  #failure: unknown;

  constructor(file: File) {
    this.#file = file;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { sql, parameters } = query;
    if (this.#endTurn) return this.#write(sql, parameters);
    if (onlyReads(query)) {
      return whenUnlocked(() => this.#file.reader.run<Row>(sql, parameters)).catch(this.#fail);
    }
    // Even one statement gets a transaction, so that no change is acknowledged without a commit.
    await this.begin();
    try {
      const result = this.#write<Row>(sql, parameters);
      await this.commit();
      return result;
    } finally {
      this.end();
    }
  }

  streamQuery(): never {
    throw new Error('The store does not stream. Read it a page at a time.');
  }

  async begin(): Promise<void> {
    const { path, inode, writer, turns } = this.#file;
    // SQLite would go on writing to a file that has no name any more.
    if (inodeOf(path) !== inode) throw storeGone.error();
    const askedAt = performance.now();
    const endTurn = await new Promise<() => void>((start) => turns.run(() => new Promise<void>(start)));
    try {
      await whenUnlocked(() => writer.begin(), askedAt);
    } catch (error) {
      endTurn();
      this.#fail(error);
    }
    this.#endTurn = endTurn;
    this.#failure = undefined;
  }

  async commit(): Promise<void> {
    if (this.#failure) throw this.#failure;
    await this.#file.writer.commit().catch(this.#fail);
    this.end();
  }

  /** Undoes whatever was not committed. */
  end(): void {
    const endTurn = this.#endTurn;
    if (!endTurn) return;
    this.#endTurn = undefined;
    endTurn();
    this.#file.writer.rollBack();
  }

  #write<Row>(sql: string, parameters: readonly unknown[]): QueryResult<Row> {
    if (this.#failure) throw this.#failure;
    try {
      return this.#file.writer.run(sql, parameters);
    } catch (error) {
      return this.#fail(error);
    }
  }

  readonly #fail = (error: unknown): never => {
    this.#failure = explainStoreError(error, this.#file.path);
    throw this.#failure;
  };
}

/** SQLite's own way to wait for a lock is to sleep, which would stop every console. */
async function whenUnlocked<T>(attempt: () => T, askedAt = performance.now()): Promise<T> {
  for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    try {
      return attempt();
    } catch (error) {
      if (!isLocked(error) || performance.now() - askedAt >= LOCK_TIMEOUT_MS) throw error;
    }
    await sleep(pauseMs);
  }
}
