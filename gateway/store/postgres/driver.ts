import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import pg from 'pg';
import { databaseRefuses } from '../../../protocol/failures/request.ts';
import { Limiter } from '../../base/scheduling.ts';
import type { DatabaseSettings } from '../../config/store.ts';
import { onlyReads } from '../driver.ts';
import { clientConfig, explainDatabaseError, storable } from './client.ts';

const CONNECTIONS = 10;
/** "vrdp" in ASCII. */
export const WRITE_LOCK = 0x76726470;

/** In milliseconds, where 0 is none. */
interface Timeouts {
  /** A gateway that freezes in a transaction loses it, before the others give up waiting. */
  readonly idle: number;
  readonly lock: number;
  readonly query: number;
}

export const TIMEOUTS: Timeouts = { idle: 5000, lock: 8000, query: 10_000 };
/** For migrating and copying, which take as long as the store is large. */
export const NO_TIMEOUTS: Timeouts = { idle: 0, lock: 0, query: 0 };

interface Database {
  readonly pool: pg.Pool;
  readonly timeouts: Timeouts;
  /** Changes wait here, so that they leave the pool to reads. */
  readonly turns: Limiter;
}

/**
 * Kysely's way to the server. As on SQLite, changes take turns, those of all gateways: so whatever a
 * transaction has read still holds when it writes, and no code has to be ready to run twice.
 */
export class PostgresDriver implements Driver {
  readonly #database: Database;

  constructor(settings: DatabaseSettings, timeouts: Timeouts) {
    const pool = new pg.Pool({ ...clientConfig(settings), max: CONNECTIONS, query_timeout: timeouts.query });
    // A connection that breaks fails its query, if it has one, and leaves the pool.
    pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    this.#database = { pool, timeouts, turns: new Limiter(1) };
  }

  async init(): Promise<void> {}
  acquireConnection = async () => new Session(this.#database);
  beginTransaction = (session: Session, { accessMode }: TransactionSettings) =>
    accessMode === 'read only' ? session.beginSnapshot() : session.begin();
  commitTransaction = (session: Session) => session.commit();
  rollbackTransaction = (session: Session) => session.end();
  releaseConnection = (session: Session) => session.end();

  destroy(): Promise<void> {
    const { pool, turns } = this.#database;
    return turns.run(() => pool.end());
  }
}

/** One statement, or one transaction. */
class Session implements DatabaseConnection {
  readonly #database: Database;
  /** Set during a transaction. */
  #client: pg.PoolClient | undefined;
  #endTurn: (() => void) | undefined;
  /** After a statement has failed, the server would answer a commit by rolling back, without an error. */
  #failure: unknown;

  constructor(database: Database) {
    this.#database = database;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    if (this.#client || onlyReads(query)) return this.#run(query.sql, query.parameters);
    try {
      await this.begin();
      const result = await this.#run<Row>(query.sql, query.parameters);
      await this.commit();
      return result;
    } finally {
      await this.end();
    }
  }

  streamQuery(): never {
    throw new Error('The store does not stream. Read it a page at a time.');
  }

  async begin(): Promise<void> {
    const { turns, timeouts } = this.#database;
    const askedAt = performance.now();
    this.#endTurn = await new Promise<() => void>((start) => turns.run(() => new Promise<void>(start)));
    const leftMs = timeouts.lock && Math.floor(askedAt + timeouts.lock - performance.now());
    if (timeouts.lock && leftMs <= 0) throw databaseRefuses.error();
    await this.#open(`
      begin isolation level read committed;
      set local lock_timeout = ${leftMs};
      set local idle_in_transaction_session_timeout = ${timeouts.idle};
      select pg_advisory_xact_lock(${WRITE_LOCK})`);
  }

  /** Sees the store at one moment, and holds up no change. */
  beginSnapshot(): Promise<void> {
    return this.#open('begin isolation level repeatable read, read only');
  }

  async commit(): Promise<void> {
    await this.#run('commit');
    this.#release({ isSound: true });
  }

  /** Undoes whatever was not committed. A connection that has failed is not trusted with that, but closed. */
  async end(): Promise<void> {
    if (this.#client) await this.#run('rollback').catch(() => {});
    this.#release({ isSound: !this.#failure });
  }

  async #open(statements: string): Promise<void> {
    this.#client = await this.#database.pool.connect().catch(this.#fail);
    await this.#run(statements);
  }

  #release({ isSound }: { isSound: boolean }): void {
    this.#client?.release(!isSound);
    this.#endTurn?.();
    this.#client = this.#endTurn = undefined;
  }

  async #run<Row>(sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<Row>> {
    if (this.#failure) throw this.#failure;
    const connection = this.#client ?? this.#database.pool;
    const { rows, rowCount } = await connection.query(sql, parameters.map(storable)).catch(this.#fail);
    return { rows, numAffectedRows: BigInt(rowCount ?? 0) };
  }

  readonly #fail = (error: unknown): never => {
    this.#failure = explainDatabaseError(error);
    throw this.#failure;
  };
}
