import { z } from 'zod';
import * as failures from '../failures/creation.ts';
import { HOST_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { failureSchema, hostParams, noContent, type Routes, type Shape } from './route.ts';

const uploadSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    path: z.string().describe('Where it is once it is whole'),
    bytes: z.number(),
    received: z.number(),
    finished: z.boolean(),
    stamp: z.string().describe('As the client gave it, to know the file again'),
    own: z.boolean().describe("The host's administrator also sees those of others"),
  })
  .meta({ id: 'Upload' });

const librarySchema = z.object({
  files: z.array(z.object({ path: z.string(), name: z.string(), bytes: z.number() })),
  problems: z.array(failureSchema).describe('Folders that could not be read, or only in part'),
  uploads: z.array(uploadSchema).describe("The caller's, finished or not"),
});

export type Upload = Shape<typeof uploadSchema>;
export type Library = Shape<typeof librarySchema>;

const uploadRoute = {
  access: 'create',
  params: hostParams.extend({ upload: z.string().regex(/^[\da-f]{32}$/) }),
  failures: [
    ...HOST_FAILURES,
    ...failures.IMAGE_FAILURES,
    noSuchHost,
    failures.noSuchUpload,
    failures.folderNotWritable,
    failures.notEnoughSpace,
    failures.uploadDiskFull,
    failures.badUploadName,
    failures.uploadNameTaken,
    failures.tooManyUploads,
    failures.uploadInUse,
    failures.uploadOutOfStep,
    failures.uploadCut,
  ],
} as const;

export const uploadRoutes = {
  'GET /api/hosts/:host/library': {
    summary: "List the host's ISO images and appliances, and the caller's uploads",
    access: 'create',
    params: hostParams,
    response: { 200: librarySchema },
    failures: [noSuchHost, failures.fileUnreadable, ...HOST_FAILURES],
  },
  'POST /api/hosts/:host/uploads': {
    ...uploadRoute,
    summary:
      'Begin to upload an .iso or .ova, by tus 1.0, with the metadata `filename` and optionally `stamp`',
    params: hostParams,
    response: { 201: z.undefined().describe('`Location` has its address') },
  },
  'GET /api/hosts/:host/uploads/:upload': {
    ...uploadRoute,
    summary: 'Get an upload. HEAD answers as tus 1.0 does',
    response: { 200: uploadSchema.optional() },
  },
  'PATCH /api/hosts/:host/uploads/:upload': {
    ...uploadRoute,
    summary: 'Send the next part of an upload, by tus 1.0',
    response: noContent,
  },
  'DELETE /api/hosts/:host/uploads/:upload': {
    ...uploadRoute,
    summary: 'Discard an upload, or delete the file that it has become',
    response: noContent,
  },
} satisfies Routes;
