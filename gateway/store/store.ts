import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as kysely from 'kysely';
import { ConfigError } from '../config/config-error.ts';
import { SqliteDriver } from './driver.ts';
import { MIGRATIONS, type Tables } from './schema.ts';
import { peekVersion, prepareFile } from './sqlite.ts';

/** Its hundreds of files load about a third faster as CommonJS, and every start waits for them. */
const { Kysely, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler }: typeof kysely = createRequire(
  import.meta.url,
)('kysely');

export const STORE_FILE = 'store.sqlite';

/** Only `sqlite.ts` and `driver.ts` know the engine. Queries keep to what PostgreSQL understands too. */
export type Store = kysely.Kysely<Tables>;

/** Opens the data folder's store and brings it up to date. Several processes may hold it at once. */
export async function openStore(dataDir: string, migrations = MIGRATIONS): Promise<Store> {
  const path = join(dataDir, STORE_FILE);
  try {
    const version = peekVersion(path);
    if (version > migrations.length) {
      throw new ConfigError(
        `${path} is from a newer vrdp-web (store version ${version}; this one knows ${migrations.length}), and was left untouched. Upgrade, or choose another --data-dir.`,
      );
    }
    prepareFile(path);
    const store = connect(path);
    if (version < migrations.length) await store.transaction().execute((all) => migrate(all, migrations));
    return store;
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new ConfigError(
      `${path} cannot be opened: ${(error as Error).message}. Check its owner and the free space, or restore it from a backup.`,
    );
  }
}

function connect(path: string): Store {
  return new Kysely({
    dialect: {
      createDriver: () => new SqliteDriver(path, 'rw'),
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (store) => new SqliteIntrospector(store),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
}

/** In one transaction. Kysely's own migrator uses none on SQLite, so a crash would leave half a schema. */
async function migrate(store: Store, migrations: typeof MIGRATIONS): Promise<void> {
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
