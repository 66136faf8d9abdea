import type { Failure } from '../../../protocol/failures/failure.ts';
import { recordingDiskFull, recordingUnwritable } from '../../../protocol/failures/recording.ts';

/** The recordings' disk has less room than the operator wants kept. */
export class LowSpaceError extends Error {
  override name = 'LowSpaceError';
}

/** For viewers, so without paths. */
export function describeProblem(error: unknown): Failure {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  if (error instanceof LowSpaceError || code === 'ENOSPC' || code === 'EDQUOT') return recordingDiskFull();
  return recordingUnwritable({ reason: code });
}
