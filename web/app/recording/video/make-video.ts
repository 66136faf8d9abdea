import { FailureError } from '../../../../protocol/failures/failure.ts';
import { videoFailed, videoTooLarge } from '../../../../protocol/failures/recording.ts';
import { ApiError } from '../../request.ts';
import type { PlayerSource } from '../player.ts';
import { capture } from './capture.ts';
import { encode, encoderConfigFor } from './encode.ts';
import { type Part, Projector, videoSize } from './projector.ts';
import { MAX_VIDEO_GIGABYTES } from './video.ts';

export interface VideoProgress {
  readonly percent: number;
  /** It takes as long as the video lasts, and only while the page is in sight. */
  readonly realTime: boolean;
}

/** All of it happens in the browser. Rejects with an `ApiError`, unless it was aborted. */
export async function makeVideo(
  source: PlayerSource,
  part: Part,
  signal: AbortSignal,
  report: (progress: VideoProgress) => void,
): Promise<{ video: Blob; damaged: boolean }> {
  let opened: Projector | undefined;
  try {
    const size = await videoSize(source, part, signal);
    const config = await encoderConfigFor(size);
    const projector = new Projector(source, part, size);
    opened = projector;
    const progress = (ms: number, bytes: number) => {
      if (bytes > MAX_VIDEO_GIGABYTES * 1e9) throw videoTooLarge.error({ limit: MAX_VIDEO_GIGABYTES });
      report({ percent: Math.floor((100 * ms) / projector.durationMs), realTime: !config });
    };
    const job = { projector, signal, progress };
    const video = await (config ? encode(job, config) : capture(job));
    signal.throwIfAborted();
    return { video, damaged: projector.damaged };
  } catch (error) {
    if (signal.aborted || error instanceof ApiError) throw error;
    throw new ApiError(
      0,
      error instanceof FailureError ? error.failure : videoFailed({ reason: (error as Error).message }),
    );
  } finally {
    opened?.close();
  }
}
