import { createWriteStream } from 'node:fs';
import { open, readdir, rename, rm, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { GuestLogon } from '../../../protocol/api/files.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { permissionMissing } from '../../../protocol/failures/access.ts';
import {
  alreadyThere,
  tooManyEntries,
  transferCut,
  unreadableFile,
} from '../../../protocol/failures/files.ts';
import { commandFailed } from '../../../protocol/failures/scripts.ts';
import { type Begin, downloading, type Source, uploading } from '../../../protocol/files/client.ts';
import { requireLogon } from '../../../protocol/files/logon.ts';
import { type Arrival, MAX_UPLOAD_ENTRIES, type TakenNames } from '../../../protocol/files/messages.ts';
import { guestPath, joinPath, nameOf, showPath } from '../../../protocol/files/paths.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { type Direction, transfer } from '../../client/transfer.ts';
import { readKnownPassword } from '../accounts/read-secret.ts';
import type { Output } from './action.ts';
import type { Remote } from './remote.ts';

export interface TransferOptions {
  readonly user: string;
  readonly to?: string;
  readonly replace?: boolean;
}

export async function put(
  remote: Remote,
  name: string,
  paths: string[],
  options: TransferOptions,
): Promise<Output> {
  const id = await idOf(remote, name, 'files-to-guest');
  const folder = options.to === undefined ? undefined : guestPath(options.to);
  const sources: Source[] = [];
  for (const path of paths) await addSources(sources, path, basename(resolve(path)));
  const logon = await logonOf(options);
  const choose = async ({ names, replaceable }: TakenNames) => {
    if (options.replace && replaceable) return 'replace' as const;
    throw alreadyThere.error({ names: names.join(', ') });
  };
  const arrival = await run(remote, id, 'upload', uploading({ logon, folder, sources, choose }));
  const made = arrival.names.map((each) => joinPath(arrival.folder!, each));
  return { json: { paths: made }, text: made.map((each) => plainLine(showPath(each))).join('\n') };
}

export async function get(
  remote: Remote,
  name: string,
  given: string,
  options: TransferOptions,
): Promise<Output> {
  const id = await idOf(remote, name, 'files-from-guest');
  const path = guestPath(given);
  const { to = '.' } = options;
  const file = (await factsOf(to))?.isDirectory() ? join(to, basename(nameOf(path))) : to;
  const there = await factsOf(file);
  if (there && !(options.replace && there.isFile())) throw alreadyThere.error({ names: file });
  const logon = await logonOf(options);

  const partial = `${file}.${process.pid}.partial`;
  const save = async (link: string) => {
    const { body } = await remote.api.fetch('GET /api/downloads/:link', { link });
    await pipeline(body!, createWriteStream(partial, { flags: 'wx' })).catch((error) => {
      throw error.syscall ? commandFailed.error({ reason: error.message }) : transferCut.error();
    });
    await rename(partial, file);
  };
  let saved: Promise<void> | undefined;
  const begin = downloading(logon, path, (link) => {
    saved = save(link);
    return saved;
  });
  try {
    await run(remote, id, 'download', begin);
    await saved;
  } finally {
    await rm(partial, { force: true });
  }
  return { json: { path: file }, text: plainLine(file) };
}

/** A refused WebSocket would not say what is missing. */
async function idOf(remote: Remote, name: string, permission: Permission): Promise<string> {
  const { id, permissions } = await remote.vm(name);
  if (!permissions?.includes(permission)) throw permissionMissing.error({ permission });
  return id;
}

const factsOf = (path: string) => stat(path).catch(() => undefined);

const logonOf = async ({ user }: TransferOptions): Promise<GuestLogon> =>
  requireLogon({ user, password: process.env.VRDP_WEB_GUEST_PASSWORD ?? (await readKnownPassword()) });

/** Links are followed. A circle of them ends at the limit. */
async function addSources(sources: Source[], local: string, path: string): Promise<void> {
  if (sources.length === MAX_UPLOAD_ENTRIES) throw tooManyEntries.error({ limit: MAX_UPLOAD_ENTRIES });
  const facts = await factsOf(local);
  if (facts?.isDirectory()) {
    sources.push({ path });
    for (const name of await readdir(local)) await addSources(sources, join(local, name), `${path}/${name}`);
    return;
  }
  if (!facts?.isFile()) throw unreadableFile.error({ path: local });
  const read = async (start: number, length: number) => {
    const file = await open(local);
    const { buffer, bytesRead } = await file
      .read(Buffer.alloc(length), 0, length, start)
      .finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  };
  sources.push({ path, file: { bytes: facts.size, read } });
}

/** Ctrl+C closes the socket, at which the gateway clears up. */
function run({ api, progress }: Remote, id: string, direction: Direction, begin: Begin): Promise<Arrival> {
  const line = progress.line();
  return transfer(api, id, direction, begin, ({ step, percent }) =>
    line.show(step === 'sending' ? 'Sending' : 'Copying', percent),
  ).finally(() => line.end());
}
