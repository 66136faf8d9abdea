import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { refuse } from '../config/config-error.ts';
import type { DatabaseSettings } from '../config/store.ts';
import { STORE_FILE, STORE_FILES } from './data-folder.ts';
import { importDatabase } from './postgres/transfer.ts';
import { checkIntegrity, isInUse, snapshot } from './sqlite.ts';
import { cannotOpen, checkStore } from './store.ts';

interface Moved {
  /** By table. */
  readonly rows: ReadonlyMap<string, number>;
  /** The folder that now has the file. */
  readonly original: string;
  /** The one with the store that the database had before, if any. */
  readonly replaced: string | undefined;
}

/** The file is only read, and then set aside: a gateway started on it by mistake would bring back revoked access. */
export async function moveStore(dataDir: string, database: DatabaseSettings, force: boolean): Promise<Moved> {
  const path = join(dataDir, STORE_FILE);
  if ((await checkStore(dataDir)) === 0)
    refuse(`There is no store in ${dataDir}. Give the gateway's own --data-dir.`);
  if (isInUse(path)) refuse(`${path} is in use. Stop the gateway first.`);

  const folder = mkdtempSync(join(dataDir, '.moving-'));
  let replaced: string | undefined;
  try {
    try {
      checkIntegrity(path);
      snapshot(path, join(folder, STORE_FILE));
    } catch (error) {
      throw cannotOpen(path, error);
    }
    const aside = () => (replaced = mkdtempSync(join(dataDir, 'replaced-')));
    const rows = await importDatabase(database, { folder, force, aside });
    const original = mkdtempSync(join(dataDir, 'before-move-'));
    for (const name of STORE_FILES) {
      if (existsSync(join(dataDir, name))) renameSync(join(dataDir, name), join(original, name));
    }
    return { rows, original, replaced };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
