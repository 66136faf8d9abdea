import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readKnownServersFile } from '../../config/known-servers-file.ts';
import type { Settings } from '../../config/settings.ts';
import { RetentionClock } from '../../store/clock.ts';
import { PINS_FILE, recordingsFolder, recordingsWithoutStore, STORE_FILE } from '../../store/data-folder.ts';
import { freeBytes, LEAST_ROOM_BYTES } from '../../store/explain.ts';
import { MIGRATIONS } from '../../store/schema.ts';
import { keyProblem } from '../../store/sealed.ts';
import { checkIntegrity } from '../../store/sqlite.ts';
import { cannotOpen, checkStore, connect, type Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';
import { prepareDataFolder } from '../preflight.ts';
import { failure, ok, type Result, warning } from './result.ts';

const LITTLE_ROOM_BYTES = 100e6;

const megabytes = (bytes: number) => `${Math.floor(bytes / 1e6)} MB`;
const nearestExisting = (folder: string): string =>
  existsSync(folder) || folder === dirname(folder) ? folder : nearestExisting(dirname(folder));

export async function* checkData(settings: Settings): AsyncIterable<Result> {
  const { dataDir, recordings } = settings;
  yield checkFolder(dataDir);
  const forRecordings = freeBytes(nearestExisting(recordingsFolder(settings)));
  if (forRecordings < recordings.keepFree) {
    yield warning(
      `Nothing will be recorded: the recordings' disk has ${megabytes(forRecordings)} free.`,
      'Free some space, or lower recordings.keepFree.',
    );
  }
  const orphans = !settings.store && recordingsWithoutStore(settings);
  if (orphans)
    yield warning(orphans, 'Restore a backup with "vrdp-web restore", unless a new store is meant.');
  try {
    if (existsSync(join(dataDir, PINS_FILE))) readKnownServersFile(join(dataDir, PINS_FILE));
  } catch (error) {
    yield failure((error as Error).message);
  }
  if (settings.store) {
    const { checkDatabase } = await import('./database-checks.ts');
    return yield* await checkDatabase(settings.store, (store, isCurrent) =>
      checkContents(store, isCurrent, settings),
    );
  }
  try {
    yield* checkFile(settings);
  } catch (error) {
    yield failure(cannotOpen(join(dataDir, STORE_FILE), error).message);
  }
}

/** Makes no folder: it would belong to whoever runs the check. */
function checkFolder(folder: string): Result {
  const existing = nearestExisting(folder);
  const free = freeBytes(existing);
  if (free < LEAST_ROOM_BYTES) return failure(`The disk of ${folder} is full.`, 'Free some space there.');
  try {
    prepareDataFolder(existing);
  } catch (error) {
    return failure((error as Error).message.replace(existing, () => folder));
  }
  return free < LITTLE_ROOM_BYTES
    ? warning(`The disk of ${folder} is nearly full: ${megabytes(free)} are free.`, 'Free some space there.')
    : ok(`The data folder ${folder} can be written.`);
}

async function* checkFile(settings: Settings): AsyncIterable<Result> {
  const { dataDir } = settings;
  const version = await checkStore(dataDir);
  if (version === 0) return yield ok('There is no store yet. The first start makes one.');
  checkIntegrity(join(dataDir, STORE_FILE));
  const isCurrent = version === MIGRATIONS.length;
  yield ok(isCurrent ? 'The store is sound.' : 'The store is sound, and the next start will upgrade it.');

  const store = connect(dataDir, 'ro');
  try {
    yield* checkContents(store, isCurrent, settings);
  } finally {
    await store.destroy();
  }
}

async function* checkContents(store: Store, isCurrent: boolean, settings: Settings): AsyncIterable<Result> {
  const { dataDir, accounts } = settings;
  const vault = new Vault(dataDir, accounts.key);
  const problem = await keyProblem(store, vault, accounts.oldKey);
  if (problem && settings.store && vault.keys().length === 0) {
    yield warning(
      problem.message,
      'A running gateway hands its key over at the start, unless it has accounts.key.',
    );
  } else {
    yield problem ? failure(problem.message, problem.nextStep) : ok('Every stored secret can be read.');
  }
  const days = isCurrent ? await new RetentionClock(store).doubtedDays() : 0;
  if (days !== 0) {
    yield warning(
      `The clock is ${Math.abs(days)} days ${days > 0 ? 'ahead of' : 'behind'} the time that retention believes.`,
      'Set the clock. If it is right, and the gateway was only off, run "vrdp-web trust-clock".',
    );
  }
}
