import { sql } from 'kysely';
import { type DatabaseSettings, describeDatabase, isLocal } from '../../config/store.ts';
import { withDatabase } from '../../store/postgres/database.ts';
import { MIGRATIONS } from '../../store/schema.ts';
import type { Store } from '../../store/store.ts';
import { failure, ok, type Result, warning } from './result.ts';

/** Sessions, tickets and one-time codes are dated by each gateway's own clock. */
const MOST_SKEW_SECONDS = 10;

/** Booleans are 0 and 1. */
interface Server {
  readonly release: string;
  readonly readOnly: number;
  readonly mayCreate: number | null;
  readonly durable: number;
  readonly now: number;
}

/** Changes nothing. `checkContents` is given a store that has tables, and whether it is up to date. */
export async function checkDatabase(
  settings: DatabaseSettings,
  checkContents: (store: Store, isCurrent: boolean) => AsyncIterable<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  await withDatabase(settings, async (store, version) => {
    for await (const result of checkServer(store, settings)) results.push(result);
    if (version === 0) return results.push(ok('There is no store in it yet. The first start makes one.'));
    const isCurrent = version === MIGRATIONS.length;
    results.push(ok(isCurrent ? 'Its store is up to date.' : 'The next start will upgrade its store.'));
    for await (const result of checkContents(store, isCurrent)) results.push(result);
    return undefined;
  }).catch((error) => results.push(failure(error.message)));
  return results;
}

async function* checkServer(store: Store, settings: DatabaseSettings): AsyncIterable<Result> {
  const { rows } = await sql<Server>`select
    split_part(current_setting('server_version'), ' ', 1) as release,
    current_setting('transaction_read_only') = 'on' as "readOnly",
    has_schema_privilege(current_schema(), 'create') as "mayCreate",
    current_setting('fsync') = 'on' and current_setting('synchronous_commit') <> 'off' as durable,
    extract(epoch from now()) as now`.execute(store);
  const { release, readOnly, mayCreate, durable, now } = rows[0]!;
  yield ok(`The database ${describeDatabase(settings)} answers, with PostgreSQL ${release}.`);

  const { mode } = settings.tls;
  if (mode === 'verify-full') yield ok('The connection has TLS, and the certificate is right.');
  else if (!isLocal(settings)) {
    const lack = mode === 'disable' ? 'is not encrypted' : 'could be with another server';
    yield warning(
      `With sslmode=${mode}, the connection ${lack}.`,
      'Remove sslmode, and give store.ca if need be.',
    );
  }
  if (readOnly) yield failure('It cannot be written.', 'Name the primary server, not a standby.');
  if (!mayCreate)
    yield failure('This user may not make tables in it.', 'Make the user the owner of the database.');
  if (!durable) {
    yield warning(
      'A crash may lose changes that were acknowledged.',
      'Turn fsync and synchronous_commit on.',
    );
  }
  const skew = Math.round(Math.abs(Date.now() / 1000 - now));
  if (skew > MOST_SKEW_SECONDS) {
    yield warning(
      `Its clock is ${skew} seconds from this computer's.`,
      'Keep the clocks of all gateways in step.',
    );
  }
}
