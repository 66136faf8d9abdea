import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { newDatabase } from './postgres.ts';

/** With `TEST_STORE=postgres`, each data folder of the tests has its store in a database. */
export const ENGINE = process.env.TEST_STORE ?? 'sqlite';

export async function databaseSettings(url) {
  const { loadConfig } = await import('../../gateway/config/load.ts');
  return loadConfig(undefined, [{ flag: '--store', key: 'store', value: url }]).store;
}

const urls = new Map();

async function databaseFor(dataDir) {
  const { url } = await newDatabase();
  if (existsSync(join(dataDir, 'store.sqlite'))) {
    const { moveStore } = await import('../../gateway/store/move.ts');
    await moveStore(dataDir, await databaseSettings(url), false);
  }
  return url;
}

/** The address of a data folder's database, into which any file there has been moved. Undefined on SQLite. */
export function storeOf(dataDir, engine = ENGINE) {
  if (engine === 'postgres' && !urls.has(dataDir)) urls.set(dataDir, databaseFor(dataDir));
  return urls.get(dataDir);
}

/** Adds `--store` to a command's arguments, if its data folder has a database. */
export async function withStore(args) {
  const at = args.lastIndexOf('--data-dir');
  const url = at >= 0 && !args.includes('--store') && (await storeOf(args[at + 1]));
  return url ? [...args, '--store', url] : args;
}

export async function openStoreOf(dataDir, engine = ENGINE, migrations = undefined) {
  const url = await storeOf(dataDir, engine);
  if (!url) return (await import('../../gateway/store/store.ts')).openStore(dataDir, migrations);
  const { openDatabase } = await import('../../gateway/store/postgres/database.ts');
  return openDatabase(await databaseSettings(url), migrations);
}
