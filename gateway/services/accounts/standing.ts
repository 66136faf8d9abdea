import { accountDisabled, accountExpired, notInDirectory } from '../../../protocol/failures/accounts.ts';
import type { FailureMaker } from '../../../protocol/failures/failure.ts';
import type { Row } from '../../store/tables/accounts.ts';

/** Begins both the subject and the user name of an account from LDAP. No issuer or local name does. */
export const LDAP_PREFIX = 'ldap:';

export const isFromLdap = ({ subject }: { readonly subject?: string | null }): boolean =>
  subject?.startsWith(LDAP_PREFIX) ?? false;

/** Why an account lets nobody in at present, if it does not. */
export function whyShutOut(
  account: Pick<Row<'users'>, 'disabledAt' | 'leftAt' | 'expiresAt'>,
): FailureMaker | undefined {
  if (account.disabledAt !== null) return accountDisabled;
  if (account.leftAt !== null) return notInDirectory;
  return (account.expiresAt ?? Infinity) <= Date.now() ? accountExpired : undefined;
}
