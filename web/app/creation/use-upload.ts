import { useEffect, useRef, useState } from 'preact/hooks';
import { earlierUpload, tusOptions, uploadFailure } from '../../../protocol/api/uploading.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { request, urlOf } from '../request.ts';

interface UploadState {
  readonly sending?: {
    readonly name: string;
    readonly sent: number;
    readonly bytes: number;
    readonly waiting: boolean;
  };
  readonly failure?: Failure;
}

/** Sends one file at a time to a host's library. What has arrived stays there when it stops, or the page goes. */
export function useUpload(host: string, onEnd: (path?: string) => void) {
  const [state, setState] = useState<UploadState>({});
  const current = useRef<AbortController>(undefined);
  const ended = useRef(onEnd);
  ended.current = onEnd;
  useEffect(() => () => current.current?.abort(), []);

  async function send(file: File, signal: AbortSignal): Promise<string | undefined> {
    const find = async () =>
      earlierUpload((await request('GET /api/hosts/:host/library', { host })).uploads, file);
    let sent = 0;
    const show = (waiting: boolean) =>
      signal.aborted || setState({ sending: { name: file.name, bytes: file.size, sent, waiting } });
    show(false);
    const [earlier, { Upload }] = await Promise.all([find(), import('tus-js-client')]);
    const endpoint = new URL(urlOf('POST /api/hosts/:host/uploads', { host }), document.baseURI).href;
    const options = tusOptions(file);
    await new Promise((resolve, reject) => {
      const upload = new Upload(file, {
        ...options,
        endpoint,
        uploadUrl: earlier ? `${endpoint}/${earlier.id}` : null,
        onProgress(bytes) {
          sent = bytes;
          show(false);
        },
        onShouldRetry(...reason) {
          show(true);
          return options.onShouldRetry(...reason);
        },
        onSuccess: resolve,
        onError: (error) => reject(uploadFailure(error)),
      });
      signal.addEventListener('abort', () => upload.abort());
      if (!signal.aborted) upload.start();
    });
    return (await find())?.path;
  }

  function end(failure?: Failure, path?: string): void {
    current.current?.abort();
    setState(failure ? { failure } : {});
    ended.current(path);
  }

  function start(file: File): void {
    current.current = new AbortController();
    const { signal } = current.current;
    send(file, signal).then(
      (path) => signal.aborted || end(undefined, path),
      (failure) => signal.aborted || end(failure),
    );
  }

  return { ...state, start, stop: () => end() };
}
