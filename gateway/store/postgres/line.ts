import pg from 'pg';
import { Emitter } from '../../../protocol/events/emitter.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import { databaseAway } from '../../../protocol/failures/request.ts';
import { Limiter } from '../../base/scheduling.ts';
import type { DatabaseSettings } from '../../config/store.ts';
import { clientConfig, explainDatabaseError, storable } from './client.ts';

const CHANNEL = 'vrdp_web';
const QUERY_TIMEOUT_MS = 5000;
const MAX_WAITING = 10_000;

/** With a gateway's id, the name by which the server lists that gateway's line. */
export const LINE_NAME = 'vrdp-web gateway ';

/** A gateway's own connection, outside the pool and its turns. It carries notices, and shows that the gateway lives. */
export class Line {
  readonly #heard = new Emitter<string>();
  readonly #broken = new Emitter<unknown>();
  readonly onNotice = this.#heard.subscribe;
  readonly onBreak = this.#broken.subscribe;
  readonly #config: pg.ClientConfig;
  readonly #turns = new Limiter(1);
  #client: pg.Client | undefined;
  #waiting = 0;

  constructor(settings: DatabaseSettings, gatewayId: string) {
    const application_name = LINE_NAME + gatewayId;
    this.#config = { ...clientConfig(settings), application_name, query_timeout: QUERY_TIMEOUT_MS };
  }

  get isOpen(): boolean {
    return this.#client !== undefined;
  }

  async open(): Promise<void> {
    const client = new pg.Client(this.#config)
      .on('error', (error) => client === this.#client && this.break(explainDatabaseError(error)))
      .on('notification', ({ payload = '' }) => this.#heard.emit(payload));
    try {
      await client.connect();
      // The server may not have noticed the end of an earlier line, and still be running its last statement.
      await client.query(`
        select pg_terminate_backend(pid) from pg_stat_activity
        where application_name = current_setting('application_name') and usename = session_user
          and pid <> pg_backend_pid();
        set default_transaction_isolation = 'read committed';
        listen ${CHANNEL}`);
    } catch (error) {
      client.connection.stream.destroy();
      throw explainDatabaseError(error);
    }
    this.#client = client;
  }

  /** Queries run in the order in which they were asked. */
  async query<Row extends object>(sql: string, ...values: unknown[]): Promise<Row[]> {
    const client = this.#client;
    if (!client) throw databaseAway.error();
    try {
      if (++this.#waiting > MAX_WAITING) throw new Error('Too many queries are waiting.');
      return (await this.#turns.run(() => client.query(sql, values.map(storable)))).rows;
    } catch (cause) {
      const error = explainDatabaseError(cause);
      if (client === this.#client && isFailure(error, databaseAway)) this.break(error);
      throw error;
    } finally {
      this.#waiting--;
    }
  }

  async notify(text: string): Promise<void> {
    await this.query('select pg_notify($1, $2)', CHANNEL, text);
  }

  /** At once: a server that is silent would not answer a goodbye. */
  break(error: unknown): void {
    const client = this.#client;
    if (!client) return;
    this.#client = undefined;
    client.connection.stream.destroy();
    this.#broken.emit(error);
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.end();
  }
}
