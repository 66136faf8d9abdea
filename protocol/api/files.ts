import { z } from 'zod';
import * as failures from '../failures/files.ts';
import { inviterAway } from '../failures/sharing.ts';
import { driveLocked, HOST_FAILURES } from '../failures/virtualbox.ts';
import { download, machineParams, noContent, type Routes, type Shape } from './route.ts';

const logonSchema = z
  .strictObject({ user: z.string().describe('Perhaps as `DOMAIN\\user`'), password: z.string() })
  .describe("The guest's own. The gateway keeps it no longer than the call.");

const path = z.string().describe('Such as `/etc/hosts` or `C:/Users`');

const entrySchema = z.object({
  name: z.string(),
  kind: z.enum(['file', 'folder', 'link']),
  bytes: z.number(),
  modifiedAt: z.string().optional(),
});

const folderSchema = z.object({
  path,
  entries: z.array(entrySchema),
  complete: z.boolean().describe('False if it has more entries than are listed'),
});

const stateSchema = z.object({
  additions: z.boolean().describe('Whether they run. Without them, files can only be put on a disc.'),
  disc: z.boolean().describe('Whether a disc with uploaded files is in a drive'),
});

export type GuestLogon = Shape<typeof logonSchema>;
export type GuestEntry = Shape<typeof entrySchema>;
export type GuestFolder = Shape<typeof folderSchema>;
export type FilesState = Shape<typeof stateSchema>;

const onHost = { params: machineParams, failures: [...HOST_FAILURES, inviterAway] };
const inGuest = { params: machineParams, failures: [...onHost.failures, ...failures.GUEST_FAILURES] };
const change = { ...inGuest, access: 'files-to-guest', response: noContent } as const;

// A logon travels in a body, so even a listing is a POST. Transfers are WebSockets: see `files/messages.ts`.
export const fileRoutes = {
  'GET /api/machines/:id/files': {
    ...onHost,
    summary: 'Tell which way files reach the guest. It needs either permission for files',
    access: 'view',
    response: { 200: stateSchema },
  },
  'POST /api/machines/:id/files/list': {
    ...inGuest,
    summary: "List a folder of the guest; by default the user's desktop, or else their home",
    access: 'files-from-guest',
    body: z.strictObject({ logon: logonSchema, path: path.optional() }),
    response: { 200: folderSchema },
  },
  'POST /api/machines/:id/files/rename': {
    ...change,
    summary: 'Rename a file or folder of the guest, unless the name is taken',
    body: z.strictObject({ logon: logonSchema, path, name: z.string() }),
  },
  'POST /api/machines/:id/files/delete': {
    ...change,
    summary: 'Delete a file of the guest, or a folder with all that is in it',
    body: z.strictObject({ logon: logonSchema, path }),
  },
  'DELETE /api/machines/:id/files/disc': {
    ...change,
    summary: 'Take out the disc with uploaded files, and delete them from the host',
    failures: [...onHost.failures, failures.cannotStage],
  },
  'POST /api/machines/:id/files/additions': {
    ...change,
    summary: 'Insert the disc of the Guest Additions into an empty drive',
    failures: [
      ...onHost.failures,
      driveLocked,
      failures.guestNotRunning,
      failures.noEmptyDrive,
      failures.noAdditionsDisc,
    ],
  },
  'GET /api/downloads/:link': {
    summary: 'Fetch, once, a file that a transfer has brought out of a guest',
    access: 'public',
    params: z.object({ link: z.string() }),
    response: { 200: download('application/octet-stream') },
    failures: [failures.downloadGone],
  },
} satisfies Routes;
