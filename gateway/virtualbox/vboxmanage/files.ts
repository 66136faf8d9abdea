import { once } from 'node:events';
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Size } from '../../../protocol/screen/geometry.ts';
import type { FolderEntry } from '../backend.ts';
import { VirtualBoxError } from '../error.ts';

const SHRINK_WORKER = new URL(`./shrink-worker${extname(import.meta.url)}`, import.meta.url);

/** Lends the path of a file in a folder that only this user can read. */
export async function withPrivateFile<T>(use: (path: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'vrdp-web-'));
  try {
    return await use(join(folder, 'file'));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** In a thread, because decoding a whole screen would hold up every console. */
export async function shrinkPng(file: string, fit: Size): Promise<Uint8Array> {
  try {
    return (await once(new Worker(SHRINK_WORKER, { workerData: { file, fit } }), 'message'))[0];
  } catch (error) {
    throw new VirtualBoxError('failed', `The screenshot could not be read: ${(error as Error).message}`);
  }
}

/** Links are left out: they could lead out of the folder. */
export async function listLocalFolder(path: string): Promise<FolderEntry[]> {
  const entries = await readdir(path, { withFileTypes: true }).catch(({ code }: NodeJS.ErrnoException) => {
    throw new VirtualBoxError('failed', `Can't open directory '${path}' (${code})`);
  });
  const sizeOf = async (name: string) => (await stat(join(path, name)).catch(() => undefined))?.size ?? 0;
  return Promise.all(
    entries
      .filter((entry) => entry.isFile() || entry.isDirectory())
      .map(async (entry) => ({
        name: entry.name,
        kind: entry.isFile() ? ('file' as const) : ('folder' as const),
        bytes: await sizeOf(entry.name),
      })),
  );
}
