import { spawn } from 'node:child_process';
import { createReadStream, createWriteStream, stat as statWithCallback } from 'node:fs';
import {
  link,
  lstat,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  stat,
  statfs,
  writeFile,
} from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { isRunning } from '../../base/processes.ts';
import { connectDirectly } from '../../sources/dial.ts';
import type { ByteRange, Computer, Exit, FileFacts, FolderEntry, RunOptions } from './computer.ts';
import { findCodePage, withUtf8Locale } from './encoding.ts';
import { supervise } from './supervise.ts';

/** The computer that the gateway runs on. */
export function localComputer(): Computer {
  const codePage = findCodePage();
  return {
    platform: process.platform,
    environment: async () => ({ HOME: homedir(), ...process.env }),
    run: async (program, args, options) => run(program, args, options, await codePage),
    isRunning: async (pid) => isRunning(pid),
    versions: (paths) => Promise.all(paths.map(versionOf)),
    stat: factsOf,
    realPath: (path) => realpath(path),
    isLink: async (path) => (await lstat(path).catch(() => undefined))?.isSymbolicLink() ?? false,
    async diskSpace(folder) {
      const { bavail, blocks, bsize } = await statfs(folder);
      return { freeBytes: bavail * bsize, totalBytes: blocks * bsize };
    },
    listFolder,
    readFile: (path, range) => (range ? buffer(readStream(path, range)) : readFile(path)),
    readStream,
    writeFile,
    writeStream: (path, mode) => createWriteStream(path, { flags: mode === 'append' ? 'a' : 'w' }),
    rename: renameToNew,
    remove,
    makeFolder: async (path) => void (await mkdir(path, { recursive: true })),
    makePrivateFolder: async (path) => void (await mkdir(path, { recursive: true, mode: 0o700 })),
    async withPrivateFolder(use) {
      const folder = await mkdtemp(join(tmpdir(), 'vrdp-web-'));
      return use(folder).finally(() => remove(folder));
    },
    connect: connectDirectly,
  };
}

function run(
  program: string,
  args: readonly string[],
  options: RunOptions,
  codePage?: string,
): Promise<Exit> {
  const env = withUtf8Locale(process.env);
  return supervise(options, codePage, () => {
    const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
    return {
      child,
      kill: () => child.kill('SIGKILL'),
      // Windows has no signals, and would end the program while its work goes on.
      interrupt: () => process.platform === 'win32' || child.kill('SIGINT'),
    };
  });
}

/** Asked of every VM's files at each poll, where the callback costs half as much as Node's promise. */
const versionOf = (path: string) =>
  new Promise<string | undefined>((resolve) =>
    statWithCallback(path, (error, file) =>
      resolve(error ? undefined : `${file.ino}/${file.mtimeMs}/${file.size}`),
    ),
  );

const readStream = (path: string, { start, end }: ByteRange = { start: 0, end: Infinity }): Readable =>
  start < end ? createReadStream(path, { start, end: end - 1 }) : Readable.from([]);

const remove = (path: string) => rm(path, { recursive: true, force: true });

async function factsOf(path: string): Promise<FileFacts | undefined> {
  try {
    const file = await stat(path);
    return { kind: file.isDirectory() ? 'folder' : 'file', bytes: file.size, modifiedAt: file.mtimeMs };
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(Object(error).code)) return undefined;
    throw error;
  }
}

/** A link is made only where the name is free. A disk that has no links must be asked first. */
async function renameToNew(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (Object(error).code === 'EEXIST' || (await factsOf(to))) throw error;
    return rename(from, to);
  }
  await rm(from);
}

async function listFolder(path: string): Promise<FolderEntry[]> {
  const entries = await readdir(path, { withFileTypes: true });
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
