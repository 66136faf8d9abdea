/**
 * The messages of `api/machines/{id}/files/upload` and `download`. A socket carries one transfer, which ends
 * with `transfer done` or the session's `failed`. The session's `echo` is used too.
 */
import { bytes, flag, list, oneOf, optional, record, text, u8, u32, u64 } from '../relay/fields.ts';
import { message, type Payload } from '../relay/message.ts';
import { MAX_LOGON_LENGTH } from './logon.ts';
import { MAX_PATH_BYTES } from './paths.ts';

/** Files and folders in one upload. */
export const MAX_UPLOAD_ENTRIES = 5000;
export const PIECE_BYTES = 128 * 1024;

const path = text(MAX_PATH_BYTES);
const names = list(path, MAX_UPLOAD_ENTRIES);
const logon = record({ user: text(3 * MAX_LOGON_LENGTH), password: text(3 * MAX_LOGON_LENGTH) });

/** From the gateway, first. */
export const openMessage = message(0xcb, 'transfer open', {});

/** To the gateway, in answer. Without a logon the files go on a disc, and without a folder to the user's desktop or home. */
export const uploadMessage = message(0xc0, 'upload', {
  logon: optional(logon),
  folder: optional(path),
  entries: u32,
});

/** To the gateway, once for each of those. Its path is relative, and a folder has no size. */
export const entryMessage = message(0xc1, 'upload entry', { path, bytes: optional(u64) });

/** From the gateway, if the folder has some of the names. Only files can be replaced. */
export const takenMessage = message(0xc2, 'names taken', { names, replaceable: flag });

/** To the gateway, in answer. */
export const choiceMessage = message(0xc3, 'upload choice', { choice: oneOf(['keep both', 'replace']) });

/** From the gateway, several ahead. Each is answered with one piece, in order. */
export const wantedMessage = message(0xc4, 'piece wanted', { entry: u32, start: u64, length: u32 });

export const pieceMessage = message(0xc5, 'upload piece', { data: bytes(PIECE_BYTES) });

/** From the gateway. `sending` is to the host, and `copying` between the host and the guest. */
export const progressMessage = message(0xc6, 'transfer progress', {
  step: oneOf(['sending', 'copying']),
  percent: u8,
});

/** From the gateway, with the names that the files have now. Those on a disc are in no folder. */
export const doneMessage = message(0xc7, 'transfer done', { folder: optional(path), names });

/** To the gateway, in answer to `transfer open`. */
export const downloadMessage = message(0xc8, 'download', { logon, path });

/** From the gateway. The file is at `api/downloads/{link}`, once, and only while this socket is open. */
export const readyMessage = message(0xc9, 'download ready', { link: text(128) });

/** To the gateway. Unlike closing the socket, it lets the outcome be heard: it may come too late. */
export const cancelMessage = message(0xca, 'cancel transfer', {});

export type UploadEntry = Payload<typeof entryMessage>;
export type TakenNames = Payload<typeof takenMessage>;
export type Choice = Payload<typeof choiceMessage>['choice'];
export type TransferProgress = Payload<typeof progressMessage>;
export type Arrival = Payload<typeof doneMessage>;
