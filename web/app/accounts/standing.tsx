import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import { Badge } from '../ui/status.tsx';

export const hasExpired = ({ expiresAt }: Pick<AccountSummary, 'expiresAt'>): boolean =>
  expiresAt !== null && Date.parse(expiresAt) <= Date.now();

/** Why the account lets nobody in, if it does not. */
export function labelShutOut(account: AccountSummary): string | undefined {
  if (account.disabled) return 'Disabled';
  if (account.leftAt) return 'Left the directory';
  return hasExpired(account) ? 'Expired' : undefined;
}

export function ShutOutBadge({ account }: { account: AccountSummary }) {
  const label = labelShutOut(account);
  return label ? <Badge tone="warning">{label}</Badge> : null;
}
