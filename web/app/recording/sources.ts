import type { RecordingDetails } from '../../../protocol/api/recording.ts';
import { partOfRecordingMissing } from '../../../protocol/failures/recording.ts';
import { readOutline } from '../../../protocol/recording/outline.ts';
import { ApiError, request, urlOf } from '../request.ts';
import type { PlayerSource } from './player.ts';

export const fileHref = (id: string): string =>
  urlOf('GET /api/recordings/:recording/file', { recording: id });

/** A recording on the gateway. One that is still running plays as far as it had come. */
export function storedSource({ id, bytes, durationMs, keyFrames }: RecordingDetails): PlayerSource {
  async function read(offset: number, length: number): Promise<Uint8Array> {
    const headers = { range: `bytes=${offset}-${offset + length - 1}` };
    const response = await fetch(fileHref(id), { headers });
    if (response.status !== 206) {
      void response.body?.cancel();
      throw new Error(`status ${response.status}`);
    }
    return new Uint8Array(await response.arrayBuffer());
  }

  /** The recording's own route says why, if it is gone or no longer allowed, or the gateway is. */
  async function explain(error: Error): Promise<never> {
    await request('GET /api/recordings/:recording', { recording: id });
    throw new ApiError(0, partOfRecordingMissing({ reason: error.message }));
  }

  return {
    size: bytes,
    durationMs,
    keyFrames,
    read: (offset, length) => read(offset, length).catch(explain),
  };
}

/** A downloaded recording. It is read where it is, and sent nowhere. */
export async function openFile(file: File) {
  const read = async (offset: number, length: number) =>
    new Uint8Array(await file.slice(offset, offset + length).arrayBuffer());
  const outline = await readOutline({ size: file.size, read });
  const { bytes, durationMs, keyFrames } = outline;
  return { outline, source: { size: bytes, durationMs, keyFrames, read } satisfies PlayerSource };
}
