import { createReadStream, createWriteStream } from 'node:fs';
import { type FileHandle, mkdtemp, open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGunzip, createGzip } from 'node:zlib';
import { createTarDecoder, createTarPacker, type TarPackController } from 'modern-tar';
import { z } from 'zod';
import { VERSION } from '../base/version.ts';
import { refuse } from '../config/config-error.ts';
import {
  KEY_FILE,
  OTHER_KEYS_FILE,
  PINS_FILE,
  RECORDING_FILE,
  recordingFilesIn,
  STORE_FILE,
} from './data-folder.ts';
import type { StorePlace } from './engines.ts';
import { snapshot } from './sqlite.ts';

// A backup is a gzipped tar file of the data folder, so that `tar` can open it too. A store in PostgreSQL
// goes into it as an SQLite file, so a backup suits both engines and needs none of PostgreSQL's programs.

const FORMAT = 1;
export const MANIFEST_FILE = 'backup.json';
const RECORDINGS = 'recordings/';
/** In the order in which they are read: a key is made before the first secret that it seals is stored. */
export const DATA_FILES = [STORE_FILE, KEY_FILE, OTHER_KEYS_FILE, PINS_FILE];

const manifestSchema = z.object({ format: z.int(), madeAt: z.iso.datetime() });

export function readManifest(text: string, file: string): { madeAt: string } {
  const manifest = manifestSchema.parse(JSON.parse(text));
  return manifest.format > FORMAT
    ? refuse(`${file} is from a newer vrdp-web. Upgrade to restore it.`)
    : manifest;
}

/** Writes the file whole or not at all, for this user alone. Resolves with the names that it holds. */
export async function writeBackup(
  file: string,
  { dataDir, store }: StorePlace,
  recordings?: string,
): Promise<string[]> {
  const work = await mkdtemp(join(dirname(file), `.${basename(file)}-`));
  try {
    const manifest = { format: FORMAT, version: VERSION, madeAt: new Date().toISOString() };
    await pipeline([JSON.stringify(manifest)], createWriteStream(join(work, MANIFEST_FILE)));
    if (store) await (await import('./postgres/transfer.ts')).exportDatabase(store, work);
    else snapshot(join(dataDir, STORE_FILE), join(work, STORE_FILE));
    const paths = new Map([
      [MANIFEST_FILE, join(work, MANIFEST_FILE)],
      ...DATA_FILES.map((name) => [name, join(name === STORE_FILE ? work : dataDir, name)] as const),
      ...(recordings ? recordingFilesIn(recordings) : []).map(
        (name) => [RECORDINGS + name, join(recordings!, name)] as const,
      ),
    ]);

    const { readable, controller } = createTarPacker();
    const draft = join(work, 'draft');
    const [names] = await together(
      pack(controller, paths),
      pipeline(
        Readable.fromWeb(readable),
        createGzip({ level: constants.Z_BEST_SPEED }),
        createWriteStream(draft, { mode: 0o600, flush: true }),
      ),
    );
    await rename(draft, file);
    return names;
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

async function pack(tar: TarPackController, paths: ReadonlyMap<string, string>): Promise<string[]> {
  const names: string[] = [];
  try {
    for (const [name, path] of paths) {
      const source = await openIfThere(path);
      if (!source) continue;
      // A recording may be growing. What is there so far plays.
      const { size, mtime } = await source.stat();
      const body =
        size > 0 ? source.createReadStream({ end: size - 1, autoClose: false }) : Readable.from([]);
      await pipeline(body, Writable.fromWeb(tar.add({ name, size, mtime, mode: 0o600 }))).finally(() =>
        source.close(),
      );
      names.push(name);
    }
    tar.finalize();
  } catch (error) {
    tar.error(error);
    throw error;
  }
  return names;
}

const openIfThere = (path: string): Promise<FileHandle | undefined> =>
  open(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));

/** Unpacks into two empty folders, and rejects unless the whole file is sound. It writes no other name. */
export async function unpackBackup(file: string, data: string, recordings: () => string): Promise<void> {
  const { readable, writable } = createTarDecoder({ strict: true });
  const extract = async () => {
    for await (const { header, body } of readable) {
      const name = header.name.replace(/^\.\//, '');
      const recording =
        name.startsWith(RECORDINGS) && RECORDING_FILE.exec(name.slice(RECORDINGS.length))?.[0];
      if (header.type !== 'file' || !(recording || name === MANIFEST_FILE || DATA_FILES.includes(name))) {
        await body.cancel();
        continue;
      }
      const path = recording ? join(recordings(), recording) : join(data, name);
      await pipeline(Readable.fromWeb(body), createWriteStream(path, { mode: 0o600, flush: true }));
    }
  };
  await together(pipeline(createReadStream(file), createGunzip(), Writable.fromWeb(writable)), extract());
}

/** Waits for both ends of a stream. When one fails so does the other, and the system's error is the cause. */
async function together<A, B>(a: Promise<A>, b: Promise<B>): Promise<[A, B]> {
  const errors = (await Promise.allSettled([a, b])).flatMap((end) =>
    end.status === 'rejected' ? [end.reason] : [],
  );
  if (errors.length > 0) throw errors.find((error) => error?.errno !== undefined) ?? errors[0];
  return Promise.all([a, b]);
}
