import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Kysely, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from 'kysely';
import { ConfigError, refuse } from '../config/config-error.ts';
import { KEY_FILE, PINS_FILE, STORE_FILE, sizeOf } from './data-folder.ts';
import { SqliteDriver } from './driver.ts';
import { explainStoreError } from './explain.ts';
import { MIGRATIONS, type Tables } from './schema.ts';
import { type Mode, peekVersion, prepareFile } from './sqlite.ts';

/** Another process that is making the store has written its header by then. */
const CREATION_MS = 500;

/** Queries keep to what both SQLite and PostgreSQL understand. On both, changes take turns. */
export type Store = Kysely<Tables>;

/** Opens the data folder's store and brings it up to date. Several processes may hold it at once. */
export async function openStore(dataDir: string, migrations = MIGRATIONS): Promise<Store> {
  const path = join(dataDir, STORE_FILE);
  const version = await checkStore(dataDir, migrations);
  let store: Store | undefined;
  try {
    prepareFile(path);
    store = connect(dataDir, 'rw');
    if (version < migrations.length) await store.transaction().execute((all) => migrate(all, migrations));
    return store;
  } catch (error) {
    await store?.destroy();
    throw cannotOpen(path, error);
  }
}

/** The store's version, or 0 before the first start. Refuses a lost, damaged or newer one, and changes nothing. */
export async function checkStore(dataDir: string, migrations = MIGRATIONS): Promise<number> {
  const path = join(dataDir, STORE_FILE);
  const restore = 'Restore a backup with "vrdp-web restore"';
  // Listed first: these are made only once there is a store.
  const remains = [KEY_FILE, `${PINS_FILE}.imported`].filter((name) => existsSync(join(dataDir, name)));
  let version: number;
  try {
    if (sizeOf(path) === 0) await sleep(CREATION_MS);
    if (sizeOf(path) === 0) {
      refuse(
        `${path} is empty (0 bytes): its accounts and audit log are lost. ${restore}, or delete the file to begin anew.`,
      );
    }
    version = peekVersion(path);
  } catch (error) {
    throw cannotOpen(path, error);
  }
  if (version > migrations.length) {
    refuse(
      `${path} is from a newer vrdp-web (store version ${version}; this one knows ${migrations.length}), and was left untouched. Upgrade, or choose another --data-dir.`,
    );
  }
  if (version === 0 && remains.length > 0) {
    refuse(
      `${path} is missing or empty, but the folder has ${remains.join(' and ')}, so this is no first start. If the store is in PostgreSQL, add --store. ${restore}, or move ${remains.join(' and ')} away to begin anew.`,
    );
  }
  return version;
}

export function cannotOpen(path: string, error: unknown): ConfigError {
  if (error instanceof ConfigError) return error;
  return new ConfigError(`${path} cannot be opened. ${(explainStoreError(error, path) as Error).message}`);
}

/** The store as it is, which may be of an older version than `Tables` describes. */
export function connect(dataDir: string, mode: Mode): Store {
  return new Kysely({
    dialect: {
      createDriver: () => new SqliteDriver(join(dataDir, STORE_FILE), mode),
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (store) => new SqliteIntrospector(store),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
}

/** In one transaction. Kysely's own migrator uses none on SQLite, so a crash would leave half a schema. */
export async function migrate(store: Store, migrations: typeof MIGRATIONS): Promise<void> {
  await store.schema
    .createTable('migrations')
    .ifNotExists()
    .addColumn('version', 'integer', (column) => column.primaryKey())
    .execute();
  const applied = await store.selectFrom('migrations').select('version').execute();
  for (let version = applied.length + 1; version <= migrations.length; version++) {
    for (const step of migrations[version - 1]!) await step(store);
    await store.insertInto('migrations').values({ version }).execute();
  }
}
