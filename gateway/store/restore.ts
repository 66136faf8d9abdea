import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError, refuse, systemReason } from '../config/config-error.ts';
import { DATA_FILES, MANIFEST_FILE, readManifest, unpackBackup } from './backup.ts';
import { STORE_FILE, STORE_FILES, sizeOf } from './data-folder.ts';
import type { StorePlace } from './engines.ts';
import { MIGRATIONS } from './schema.ts';
import { checkIntegrity, isInUse, peekVersion } from './sqlite.ts';

interface Restored {
  readonly madeAt: string;
  readonly recordings: number;
  /** Where the files are that were replaced. */
  readonly setAside: string | undefined;
}

/** Touches nothing until the backup has proved sound, and deletes nothing. Only `force` replaces a sound store. */
export async function restoreBackup(
  file: string,
  { dataDir, store: database, recordings, force }: StorePlace & { recordings: string; force: boolean },
): Promise<Restored> {
  const store = join(dataDir, STORE_FILE);
  const refuseIfInUse = () => {
    if (sizeOf(store) && isInUse(store)) refuse(`${store} is in use. Stop the gateway first.`);
  };
  refuseIfInUse();
  if (!force && isSound(store)) {
    refuse(
      `${dataDir} has a store that works. Add --force to put the backup in its place; the present files are kept.`,
    );
  }

  // Beside where they belong, so that moving them there cannot fail for want of space.
  const staged = mkdtempSync(join(dataDir, '.restoring-'));
  let stagedRecordings: string | undefined;
  const stageRecordings = () => {
    mkdirSync(recordings, { recursive: true, mode: 0o700 });
    stagedRecordings ??= mkdtempSync(join(recordings, '.restoring-'));
    return stagedRecordings;
  };
  try {
    const { madeAt } = await unpackBackup(file, staged, stageRecordings)
      .then(() => verify(file, staged))
      .catch((error) => refuse(`${explain(file, error)} Nothing was changed.`));
    refuseIfInUse();

    let setAside: string | undefined;
    const aside = () => (setAside ??= mkdtempSync(join(dataDir, 'before-restore-')));
    if (database) {
      const { importDatabase } = await import('./postgres/transfer.ts');
      await importDatabase(database, { folder: staged, force, aside });
    }
    const files = database ? DATA_FILES.filter((name) => name !== STORE_FILE) : DATA_FILES;
    for (const name of database ? files : [...files, ...STORE_FILES]) {
      if (existsSync(join(dataDir, name))) renameSync(join(dataDir, name), join(aside(), name));
    }

    const names = stagedRecordings ? readdirSync(stagedRecordings) : [];
    for (const name of names) {
      const [from, to] = [join(stagedRecordings!, name), join(recordings, name)];
      // The one that is here may have gone on after the backup.
      if ((sizeOf(to) ?? -1) < sizeOf(from)!) renameSync(from, to);
    }
    // The store last: a restore that is cut short then stops the next start.
    for (const name of files.toReversed()) {
      if (existsSync(join(staged, name))) renameSync(join(staged, name), join(dataDir, name));
    }
    return { madeAt, recordings: names.length, setAside };
  } finally {
    for (const folder of [staged, stagedRecordings]) if (folder) rmSync(folder, { recursive: true });
  }
}

function isSound(path: string): boolean {
  try {
    if (!sizeOf(path) || peekVersion(path) === 0) return false;
    checkIntegrity(path);
    return true;
  } catch {
    return false;
  }
}

function verify(file: string, folder: string): { madeAt: string } {
  const [manifest, store] = [join(folder, MANIFEST_FILE), join(folder, STORE_FILE)];
  if (!existsSync(manifest)) refuse(`${file} is not a backup of vrdp-web.`);
  const about = readManifest(readFileSync(manifest, 'utf8'), file);
  if (!isSound(store)) refuse(`The store in ${file} is missing or damaged.`);
  if (peekVersion(store) > MIGRATIONS.length)
    refuse(`${file} is from a newer vrdp-web. Upgrade to restore it.`);
  return about;
}

function explain(file: string, error: NodeJS.ErrnoException): string {
  if (error instanceof ConfigError) return error.message;
  return error.syscall
    ? `${file} cannot be unpacked: ${systemReason(error)}.`
    : `${file} is cut short, damaged, or not a backup of vrdp-web (${error.message.split('\n')[0]}).`;
}
