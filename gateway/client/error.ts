import type { Failure, FailureCode } from '../../protocol/failures/failure.ts';

/** Why a connection could not open or has ended, or a gateway has refused input. */
export class ConnectionError extends Error {
  override name = 'ConnectionError';
  readonly code: FailureCode;

  constructor({ code, message, nextStep }: Failure) {
    super(`${message} ${nextStep}`);
    this.code = code;
  }
}
