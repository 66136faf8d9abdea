import {
  HandleEmptyInListsPlugin,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  replaceWithNoncontingentExpression,
  sql,
} from 'kysely';
import { ConfigError, refuse } from '../../config/config-error.ts';
import { type DatabaseSettings, describeDatabase } from '../../config/store.ts';
import { MIGRATIONS } from '../schema.ts';
import { migrate, type Store } from '../store.ts';
import { StoreCompiler } from './compiler.ts';
import { NO_TIMEOUTS, PostgresDriver, TIMEOUTS } from './driver.ts';

/** The store as it is. Nothing is dialled before the first query. */
export function connectDatabase(settings: DatabaseSettings, timeouts = TIMEOUTS): Store {
  return new Kysely({
    dialect: {
      createDriver: () => new PostgresDriver(settings, timeouts),
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (store) => new PostgresIntrospector(store),
      createQueryCompiler: () => new StoreCompiler(),
    },
    // SQLite takes `in ()`.
    plugins: [new HandleEmptyInListsPlugin({ strategy: replaceWithNoncontingentExpression })],
  });
}

/** Brings the store up to date. Of several processes that do so at once, one migrates and the others wait. */
export async function openDatabase(settings: DatabaseSettings, migrations = MIGRATIONS): Promise<Store> {
  await withDatabase(
    settings,
    async (store, version) => {
      if (version < migrations.length) await store.transaction().execute((all) => migrate(all, migrations));
    },
    migrations,
  );
  return connectDatabase(settings);
}

/**
 * For work that may take long. It is given the store's version, which is 0 in an empty database. A database that
 * cannot be used is refused untouched.
 */
export async function withDatabase<T>(
  settings: DatabaseSettings,
  work: (store: Store, version: number) => Promise<T>,
  migrations = MIGRATIONS,
): Promise<T> {
  const store = connectDatabase(settings, NO_TIMEOUTS);
  const name = `The database ${describeDatabase(settings)}`;
  try {
    const version = await readVersion(store, name);
    if (version > migrations.length) {
      refuse(
        `${name} is from a newer vrdp-web (store version ${version}; this one knows ${migrations.length}), and was left untouched. Upgrade.`,
      );
    }
    return await work(store, version);
  } catch (error) {
    throw cannotUse(settings, error);
  } finally {
    await store.destroy();
  }
}

async function readVersion(store: Store, name: string): Promise<number> {
  const { rows } = await sql<{ encoding: string; tables: string[] }>`
    select current_setting('server_encoding') as encoding,
      array(select tablename::text from pg_tables where schemaname = current_schema()) as tables`.execute(
    store,
  );
  const { encoding, tables } = rows[0]!;
  // The second keeps whatever bytes it is given.
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    refuse(
      `${name} has the encoding ${encoding}, which lacks most letters. Make one with "createdb -E UTF8 -T template0".`,
    );
  }
  if (!tables.includes('migrations')) return 0;
  if (!tables.includes('machinePasswords')) refuse(`${name} has another program's tables. ${OWN_DATABASE}`);
  const applied = await store.selectFrom('migrations').select('version').execute();
  return applied.length;
}

const OWN_DATABASE = 'Give the gateway a database of its own.';
const PASSWORD = 'Check the user and the password, which may be in store.password or PGPASSWORD.';

/** By the error's code and words. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^28P01|password must be/, PASSWORD],
  [/^28000/, "Check the user's name, and that the server's pg_hba.conf lets it in from here."],
  [/^3D000/, 'Make it with "createdb --owner USER DATABASE".'],
  [/^(?:42501|3F000)/, 'Make that user the owner of the database.'],
  [/^42P07/, OWN_DATABASE],
  [/^25006/, 'Name the primary server, not a standby.'],
  [
    /does not support SSL/,
    'Turn TLS on at the server or, to do without, add ?sslmode=disable to the address.',
  ],
  [/^ERR_TLS_CERT_ALTNAME/, 'Name the server as its certificate does.'],
  [/certificate/i, "Give its authority's certificate as store.ca, or as ?sslrootcert=FILE in the address."],
  [/^(?:ENOTFOUND|EAI_AGAIN)/, "Check the host's name."],
  [/^(?:E[A-Z]+ |57P)|timeout|terminated/i, 'Check that PostgreSQL runs, and listens at that address.'],
];

export function cannotUse(settings: DatabaseSettings, error: unknown): ConfigError {
  if (error instanceof ConfigError) return error;
  const { code = '', message } = (Object(error).cause ?? error) as NodeJS.ErrnoException;
  const advice = ADVICE.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1] ?? '';
  const reason = /password must be/.test(message) ? 'it asks for a password' : message || code;
  return new ConfigError(
    `The database ${describeDatabase(settings)} cannot be used: ${reason}. ${advice}`.trim(),
  );
}
