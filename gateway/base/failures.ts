import type { Logger } from 'pino';
import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
import { type Failure, FailureError } from '../../protocol/relay/failure.ts';

export const INTERNAL_ERROR: Failure = {
  code: 'internal-error',
  message: 'The gateway met an error of its own.',
  nextStep: 'Connect again. Its log has the details.',
};

/** What to tell a viewer of an error. One that nobody foresaw is logged, and its text stays here. */
export function toFailure(error: unknown, log: Logger): Failure {
  if (error instanceof FailureError) return error.failure;
  if (error instanceof ProtocolError) {
    return {
      code: 'protocol-error',
      message: `The gateway got a malformed message (${error.message}).`,
      nextStep: 'Reload the page.',
    };
  }
  log.error({ err: error }, 'console failed');
  return INTERNAL_ERROR;
}
