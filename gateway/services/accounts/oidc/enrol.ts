import type { ProviderProblem } from '../../../../protocol/accounts/api.ts';
import { digestOf } from '../../../base/secrets.ts';
import { foldUsername, tidyName } from '../names.ts';
import { insertAccount } from '../people.ts';
import type { Account, Roster } from '../roster.ts';
import type { Identity } from './provider.ts';

/** No local user name has a colon, so a provider's word can never take one over. */
const USERNAME_PREFIX = 'sso:';

/** Finds the account of someone whom the provider vouches for, or makes it if a group of theirs has a role. */
export async function enrol(roster: Roster, identity: Identity): Promise<Account | ProviderProblem> {
  const { subject } = identity;
  const hasRole = Object.keys(roster.grantsOfGroups(identity.groups)).length > 0;
  const fields = { name: tidyName(identity.name) || 'Unnamed', groups: JSON.stringify(identity.groups) };

  // Groups are stored even for someone who is then refused, so that their sessions and tokens lose the roles too.
  const id = await roster.change(async (store) => {
    const update = store.updateTable('users').set(fields).where('subject', '=', subject);
    const known = await update.returning('id').executeTakeFirst();
    if (known || !hasRole) return known?.id;

    const wanted = USERNAME_PREFIX + tidyName(foldUsername(identity.username));
    const taken = await store
      .selectFrom('users')
      .select('id')
      .where('username', '=', wanted)
      .executeTakeFirst();
    const username = taken ? `${wanted}~${digestOf(subject).slice(0, 8).toLowerCase()}` : wanted;
    return insertAccount(store, { ...fields, username, subject });
  });

  const account = id === undefined ? undefined : roster.accounts.get(id);
  if (!account || Object.keys(account.allGrants).length === 0) return 'no-role';
  return account.disabledAt === null ? account : 'disabled';
}
