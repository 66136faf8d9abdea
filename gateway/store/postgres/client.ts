import pg from 'pg';
import { databaseAway, databaseFull, databaseRefuses } from '../../../protocol/failures/request.ts';
import type { DatabaseSettings } from '../../config/store.ts';

const CONNECT_TIMEOUT_MS = 5000;

/** As SQLite answers. The driver would give a big integer as text; ours are times and counts, which fit a number. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.NUMERIC, Number);
types.setTypeParser(pg.types.builtins.BOOL, (text: string) => Number(text === 't'));

export function clientConfig(settings: DatabaseSettings): pg.ClientConfig {
  const { host, port, database, user, password, options, tls } = settings;
  const { mode, ...pem } = tls;
  return {
    host,
    port,
    database,
    user,
    password,
    options,
    ssl: mode !== 'disable' && {
      ...pem,
      host,
      rejectUnauthorized: mode !== 'require',
      ...(mode === 'verify-ca' && { checkServerIdentity: () => undefined }),
    },
    types,
    application_name: 'vrdp-web',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  };
}

/** PostgreSQL's text cannot hold NUL. Half a surrogate pair becomes the same sign on its way there. */
export const storable = <Value>(value: Value): Value | string =>
  typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;

/** By the beginnings of error codes: appendix A of PostgreSQL's manual. */
const CAUSES = [
  // No connection, no sign-in, no such database, shutting down, too many connections, a standby, idle too long.
  [/^(?:08|28|3D|57P|53300|25006|25P03)/, databaseAway],
  [/^53100/, databaseFull],
  // Out of memory, a lock, cancelled, a deadlock, no privilege, the disk, corruption.
  [/^(?:53|55P03|57014|40|42501|58|XX)/, databaseRefuses],
] as const;

/**
 * Names the cause of an error that lies with the server, and returns any other as it is. The server's own words
 * may name hosts and users, so they are kept as the `cause`, for the log.
 */
export function explainDatabaseError(cause: unknown): unknown {
  const code = cause instanceof pg.DatabaseError ? (cause.code ?? '') : '08';
  const failure = CAUSES.find(([codes]) => codes.test(code))?.[1];
  return failure ? Object.assign(failure.error(), { cause }) : cause;
}
