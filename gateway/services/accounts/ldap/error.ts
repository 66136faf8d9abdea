import { FailureError } from '../../../../protocol/failures/failure.ts';
import * as failures from '../../../../protocol/failures/ldap.ts';

/** In the order in which they are taken. */
const FAILURES = {
  connect: failures.ldapSilent,
  encrypt: failures.ldapInsecure,
  bind: failures.ldapRefused,
  search: failures.ldapUnsearchable,
};

export type Step = keyof typeof FAILURES;
export const STEPS = Object.keys(FAILURES) as Step[];

/** A caller is told only which step failed. The `reason` is for the log and for `doctor`. */
export class LdapError extends FailureError {
  readonly step: Step;
  readonly reason: string;

  constructor(step: Step, reason: string) {
    super(FAILURES[step](), FAILURES[step].status);
    this.step = step;
    this.reason = reason;
  }
}
