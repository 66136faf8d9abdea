// Between a database and the SQLite file in a folder. So a backup is the same file for both engines.
import { join } from 'node:path';
import { sql } from 'kysely';
import { refuse } from '../../config/config-error.ts';
import { type DatabaseSettings, describeDatabase } from '../../config/store.ts';
import { copyTables, tablesOf } from '../copy.ts';
import { STORE_FILE } from '../data-folder.ts';
import { MIGRATIONS } from '../schema.ts';
import { foldInLog } from '../sqlite.ts';
import { migrate, openStore, type Store } from '../store.ts';
import { withDatabase } from './database.ts';
import { LINE_NAME } from './line.ts';

/** Writes the store as it is at one moment, in its own version, into an empty folder. */
export function exportDatabase(settings: DatabaseSettings, folder: string): Promise<void> {
  return withDatabase(settings, async (database, version) => {
    if (version === 0) refuse(`The database ${describeDatabase(settings)} holds nothing yet.`);
    const file = await openStore(folder, MIGRATIONS.slice(0, version));
    try {
      const tables = await tablesOf(file);
      await database
        .transaction()
        .setAccessMode('read only')
        .execute((from) => file.transaction().execute((to) => copyTables(from, to, tables)));
      foldInLog(join(folder, STORE_FILE));
    } finally {
      await file.destroy();
    }
  });
}

interface Import {
  /** The store to take in. It is upgraded, so it should be a copy. */
  readonly folder: string;
  readonly force: boolean;
  /** Makes the folder in which the database's present store is kept, if it has one. */
  aside(): string;
}

/** In one transaction. Resolves with the number of rows in each table. */
export function importDatabase(settings: DatabaseSettings, { folder, force, aside }: Import) {
  const name = `The database ${describeDatabase(settings)}`;
  return withDatabase(settings, async (database, version) => {
    const refuseIfInUse = async (store: Store) => {
      const { rows } = await sql`select pid from pg_stat_activity
        where datname = current_database() and starts_with(application_name, ${LINE_NAME})`.execute(store);
      if (rows.length > 0) refuse(`${name} is in use. Stop all its gateways first.`);
    };
    await refuseIfInUse(database);
    if (version > 0 && !force) {
      refuse(
        `${name} has a store already. Add --force to replace it; a copy of it is kept in the data folder.`,
      );
    }
    if (version > 0) await exportDatabase(settings, aside());

    const file = await openStore(folder);
    try {
      const tables = await tablesOf(file);
      return await database.transaction().execute(async (to) => {
        await refuseIfInUse(to);
        await migrate(to, MIGRATIONS);
        const counts = await copyTables(file, to, tables);
        for (const { name, key } of tables) {
          if (key.length === 1) await continueNumbering(to, name, key[0]!);
          await sql`analyze ${sql.table(name)}`.execute(to);
        }
        return counts;
      });
    } finally {
      await file.destroy();
    }
  });
}

/** Rows that bring their own numbers do not advance the column's sequence. */
async function continueNumbering(store: Store, table: string, column: string): Promise<void> {
  const { rows } = await sql<{ sequence: string | null }>`
    select pg_get_serial_sequence(quote_ident(${table}), ${column}) as sequence`.execute(store);
  const { sequence } = rows[0]!;
  if (!sequence) return;
  await sql`select setval(${sequence}, greatest(max(${sql.ref(column)}), 1)) from ${sql.table(table)}`.execute(
    store,
  );
}
