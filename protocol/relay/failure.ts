/** Why a console could not open, or closed. Programs may branch on these. */
export type FailureCode =
  | 'not-listening'
  | 'unreachable'
  | 'timeout'
  | 'not-rdp'
  | 'security-mismatch'
  | 'certificate-changed'
  | 'security-downgrade'
  | 'weak-security'
  | 'logon-refused'
  | 'replaced-or-stopped'
  | 'connection-lost'
  | 'protocol-error'
  | 'unavailable'
  | 'no-such-machine'
  | 'not-allowed'
  | 'access-changed'
  | 'removed'
  | 'limit-reached'
  | 'gateway-unreachable'
  | 'internal-error';

export interface Failure {
  readonly code: FailureCode;
  /** What happened, in plain words. */
  readonly message: string;
  /** What to do about it. */
  readonly nextStep: string;
  /** Present when a person may accept the risk: connecting with this value does so. */
  readonly consent?: string | undefined;
  /** With `logon-refused`: the server knows no user names or domains. */
  readonly passwordOnly?: boolean | undefined;
}

/** Carries a failure to whoever tells the viewer. */
export class FailureError extends Error {
  override name = 'FailureError';
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(`${failure.message} ${failure.nextStep}`);
    this.failure = failure;
  }
}
