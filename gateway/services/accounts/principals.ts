import { allows, holds } from '../../../protocol/accounts/grants.ts';
import { digestOf } from '../../base/secrets.ts';
import { ACCOUNT_PREFIX, derive, type Principal, TOKEN_PREFIX } from '../../core/access/principal.ts';
import type { Roster } from './roster.ts';

export const hasExpired = (proof: { expiresAt: number | null } | undefined): boolean =>
  !proof || (proof.expiresAt !== null && proof.expiresAt <= Date.now());

function accountPrincipal(roster: Roster, id: string): Principal | undefined {
  const current = () => {
    const account = roster.accounts.get(id);
    return account?.disabledAt === null ? account : undefined;
  };
  const account = current();
  if (!account) return undefined;
  return {
    id: ACCOUNT_PREFIX + id,
    name: account.name,
    get ended() {
      return !current();
    },
    get grantsVersion() {
      return current()?.grantsVersion;
    },
    can: (permission, machine) => allows(current()?.allGrants ?? {}, permission, machine?.summary),
  };
}

export function sessionPrincipal(roster: Roster, secret: string): Principal | undefined {
  const digest = digestOf(secret);
  const session = roster.sessions.get(digest);
  const account = session && accountPrincipal(roster, session.userId);
  const ended = () => hasExpired(roster.sessions.get(digest));
  return account && derive(account, { accountId: session.userId, ended });
}

/** It has an id of its own, so that what is derived from it keeps its limits and ends with it. */
export function tokenPrincipal(roster: Roster, id: string): Principal | undefined {
  const token = roster.tokens.get(id);
  const account = token && accountPrincipal(roster, token.userId);
  if (!account) return undefined;
  return derive(account, {
    id: TOKEN_PREFIX + id,
    name: `${account.name} (${token.name})`,
    allows: (permission) => holds(token.permissions, permission),
    ended: () => hasExpired(roster.tokens.get(id)),
  });
}

export function findPrincipal(roster: Roster, id: string): Principal | undefined {
  if (id.startsWith(ACCOUNT_PREFIX)) return accountPrincipal(roster, id.slice(ACCOUNT_PREFIX.length));
  return id.startsWith(TOKEN_PREFIX) ? tokenPrincipal(roster, id.slice(TOKEN_PREFIX.length)) : undefined;
}
