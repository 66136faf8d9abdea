import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { urlOf } from '../../../protocol/api/call.ts';
import { earlierUpload, tusOptions, uploadFailure } from '../../../protocol/api/uploading.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import type { Remote } from './remote.ts';

/** Sends a file to a host's library, or what an earlier run has not, and resolves with its path there. */
export async function upload({ api, progress }: Remote, host: string, path: string): Promise<string> {
  const facts = await stat(path);
  if (!facts.isFile()) throw badUsage.error({ reason: `${path} is not a file.` });
  const file = { name: basename(path), size: facts.size, lastModified: Math.floor(facts.mtimeMs) };
  const find = async () =>
    earlierUpload((await api.request('GET /api/hosts/:host/library', { host })).uploads, file);
  const [earlier, { Upload }] = await Promise.all([find(), import('tus-js-client')]);
  const endpoint = new URL(urlOf('POST /api/hosts/:host/uploads', { host }), api.url).href;
  const line = progress.line();
  await new Promise((resolve, reject) =>
    new Upload(createReadStream(path), {
      ...tusOptions(file),
      endpoint,
      uploadUrl: earlier ? `${endpoint}/${earlier.id}` : null,
      headers: { authorization: `Bearer ${api.token}` },
      onProgress: (sent) => line.show(`${file.name}: Uploading`, Math.floor((100 * sent) / file.size)),
      onSuccess: resolve,
      onError: (error) => reject(new FailureError(uploadFailure(error))),
    }).start(),
  ).finally(() => line.end());
  return (await find())?.path ?? file.name;
}
