import type { Failure } from '../../../protocol/failures/failure.ts';
import { refusedBesideMonitor, replacedByMonitor } from '../../../protocol/failures/sources.ts';

/**
 * Each monitor takes a connection, and by default a VM admits one: it refuses the second, or drops the
 * first, and never says why. For a fixed target with another monitor open, that is the likeliest cause.
 */
export function blameOtherMonitor(failure: Failure, monitor: number | undefined): Failure {
  if (monitor === undefined) return failure;
  if (failure.code === 'logon-refused') return refusedBesideMonitor({ reason: failure.message, monitor });
  if (failure.code === 'replaced-or-stopped') return replacedByMonitor({ reason: failure.message, monitor });
  return failure;
}
