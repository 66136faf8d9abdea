import type { Logger } from 'pino';
import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
import { viewerMalformed } from '../../protocol/failures/consoles.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { internalError } from '../../protocol/failures/request.ts';

/** What to tell a viewer of an error. One that nobody foresaw is logged, and its text stays here. */
export function toFailure(error: unknown, log: Logger): Failure {
  if (error instanceof FailureError) return error.failure;
  if (error instanceof ProtocolError) return viewerMalformed({ reason: error.message });
  log.error({ err: error }, 'console failed');
  return internalError();
}
