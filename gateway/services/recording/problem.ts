const DISK_FULL = "The gateway's disk is full.";

/** The recordings' disk has less room than the operator wants kept. */
export class LowSpaceError extends Error {
  override name = 'LowSpaceError';
}

/** For viewers, so without paths. */
export function describeProblem(error: unknown): string {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  if (error instanceof LowSpaceError || code === 'ENOSPC' || code === 'EDQUOT') return DISK_FULL;
  return `The gateway cannot write to its folder of recordings (${code}).`;
}
