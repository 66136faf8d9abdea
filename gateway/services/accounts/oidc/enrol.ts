import type { SignInProblem } from '../../../../protocol/accounts/sign-in.ts';
import { digestOf } from '../../../base/secrets.ts';
import type { AccessChanges } from '../../../core/access/changes.ts';
import { type Account, type Accounts, insertAccount } from '../accounts.ts';
import { fold, tidyName } from '../names.ts';
import { revokeUngranted } from '../revocation.ts';
import type { KnownMachine } from '../scopes.ts';
import type { Identity } from './provider.ts';

/** No local user name has a colon, so a provider's word can never take one over. */
const USERNAME_PREFIX = 'sso:';

export interface EnrolParts {
  readonly accounts: Accounts;
  readonly changes: AccessChanges;
  machines(): Promise<readonly KnownMachine[]>;
}

const isEmpty = (grants: object) => Object.keys(grants).length === 0;

/** Finds the account of someone whom the provider vouches for, or makes it if a group of theirs has a role. */
export async function enrol(identity: Identity, parts: EnrolParts): Promise<Account | SignInProblem> {
  const { accounts, changes } = parts;
  const { subject, groups } = identity;
  const name = tidyName(identity.name) || 'Unnamed';
  const fields = {
    name,
    foldedName: fold(name),
    ...(groups.names && { groups: JSON.stringify(groups.names) }),
  };
  const hasRole = ({ groups = '[]' }: { groups?: string }) => !isEmpty(accounts.groupGrantsOf({ groups }));
  const machines = await parts.machines();

  // Groups are stored even for someone who is then refused, so that their sessions and tokens lose the roles too.
  const account = await changes.write(async (store) => {
    const update = store.updateTable('users').set(fields).where('subject', '=', subject);
    const known = await update.returningAll().executeTakeFirst();
    if (known) await revokeUngranted(store, known.id, accounts.grantsOf(known), machines);
    if (known || !hasRole(fields)) return known;

    const wanted = USERNAME_PREFIX + tidyName(fold(identity.username));
    const taken = await store
      .selectFrom('users')
      .select('id')
      .where('username', '=', wanted)
      .executeTakeFirst();
    const username = taken ? `${wanted}~${digestOf(subject).slice(0, 8).toLowerCase()}` : wanted;
    return insertAccount(store, { ...fields, username, subject });
  });

  const refusal = groups.state === 'listed' ? 'no-role' : (`groups-${groups.state}` as const);
  if (!account || isEmpty(accounts.grantsOf(account))) return refusal;
  // Groups that the provider has not confirmed are kept, but open no new session.
  if (!groups.names && hasRole(account)) return refusal;
  if (account.disabledAt !== null) return 'disabled';
  return (account.expiresAt ?? Infinity) <= Date.now() ? 'account-expired' : account;
}
