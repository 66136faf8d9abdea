// A transfer as the page and the command make it.
import type { GuestLogon } from '../api/files.ts';
import { toUtf8 } from '../bytes/text.ts';
import { type Failure, FailureError } from '../failures/failure.ts';
import { badGuestPath, tooManyEntries, transferCut, unreadableFile } from '../failures/files.ts';
import type { Message } from '../relay/message.ts';
import {
  type Arrival,
  type Choice,
  choiceMessage,
  doneMessage,
  downloadMessage,
  entryMessage,
  MAX_UPLOAD_ENTRIES,
  openMessage,
  pieceMessage,
  progressMessage,
  readyMessage,
  type TakenNames,
  type TransferProgress,
  takenMessage,
  uploadMessage,
  wantedMessage,
} from './messages.ts';
import { MAX_PATH_BYTES } from './paths.ts';

export interface TransferSocket {
  on<T>(message: Message<T>, handler: (values: T) => void): void;
  send<T>(message: Message<T>, values: T): void;
  fail(failure: Failure): void;
}

/** Sets a transfer going on its socket, which has just opened. */
export type Begin = (socket: TransferSocket) => void;

export interface Observer {
  progress(progress: TransferProgress): void;
  done(arrival: Arrival): void;
}

/** Whoever has the socket sees to `failed`, and to its closing. */
export function follow(socket: TransferSocket, begin: Begin, { progress, done }: Observer): void {
  socket.on(progressMessage, progress);
  socket.on(doneMessage, done);
  socket.on(openMessage, () => begin(socket));
}

/** A file to upload or, without `file`, a folder. */
export interface Source {
  /** Relative, with slashes. */
  readonly path: string;
  readonly file?: {
    readonly bytes: number;
    read(start: number, length: number): Promise<Uint8Array>;
  };
}

export interface Upload {
  readonly logon: GuestLogon | undefined;
  readonly folder: string | undefined;
  readonly sources: readonly Source[];
  choose(taken: TakenNames): Promise<Choice>;
}

const failing = (socket: TransferSocket) => (error: unknown) =>
  socket.fail(error instanceof FailureError ? error.failure : transferCut());

/** `save` fetches `api/downloads/{link}`. */
export const downloading =
  (logon: GuestLogon, path: string, save: (link: string) => Promise<void>): Begin =>
  (socket) => {
    socket.on(readyMessage, ({ link }) => save(link).catch(failing(socket)));
    socket.send(downloadMessage, { logon, path });
  };

export function uploading(upload: Upload): Begin {
  const { sources } = upload;
  const tooLong = sources.find(({ path }) => toUtf8(path).length > MAX_PATH_BYTES);
  if (tooLong) throw badGuestPath.error({ path: tooLong.path });
  if (sources.length > MAX_UPLOAD_ENTRIES) throw tooManyEntries.error({ limit: MAX_UPLOAD_ENTRIES });
  return (socket) => sendUpload(socket, upload);
}

function sendUpload(socket: TransferSocket, { logon, folder, sources, choose }: Upload): void {
  socket.on(takenMessage, (taken) =>
    choose(taken).then((choice) => socket.send(choiceMessage, { choice }), failing(socket)),
  );
  let sent = Promise.resolve();
  socket.on(wantedMessage, ({ entry, start, length }) => {
    const { path, file } = sources[entry]!;
    sent = sent.then(async () => {
      const data = await file?.read(start, length).catch(() => undefined);
      if (data?.length === length) socket.send(pieceMessage, { data });
      else socket.fail(unreadableFile({ path }));
    });
  });
  socket.send(uploadMessage, { logon, folder, entries: sources.length });
  for (const { path, file } of sources) socket.send(entryMessage, { path, bytes: file?.bytes });
}
