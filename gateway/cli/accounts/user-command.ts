import { Argument, Command, Option } from 'commander';
import {
  describeGrants,
  EVERYWHERE,
  type Grants,
  NO_INVITE,
  RIGHTS,
  type Right,
  ROLE_NAMES,
  type Role,
  spellOut,
  type Term,
  totalGrants,
} from '../../../protocol/accounts/grants.ts';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import type { Account, Change } from '../../services/accounts/accounts.ts';
import { fold } from '../../services/accounts/names.ts';
import { table } from '../table.ts';
import { onStore, type StoreContext } from './on-store.ts';
import { readPassword } from './read-secret.ts';
import { describeScope, findScope } from './scopes.ts';

export const userCommand = new Command('user').description('manage accounts and their grants');

const forUser = (name: string, description: string) =>
  userCommand.command(name).description(description).argument('<username>');

const SCOPE_HELP = "* for everything, host:ID, a group's path such as /Lab, or a machine's name or id";
const scopeOption = () => new Option('--on <scope>', SCOPE_HELP).default(EVERYWHERE);

const update = async ({ accounts, named, by }: StoreContext, username: string, change: Change) =>
  accounts.update((await named(username)).id, change, by);

const scopeOf = ({ machines, hosts }: StoreContext, typed: string) => findScope(typed, machines, hosts);

const describeAccess = ({ accounts, machines }: StoreContext, account: Account) =>
  describeGrants(accounts.grantsOf(account), describeScope(machines));

async function regrant(context: StoreContext, username: string, grants: (stored: Grants) => Grants) {
  const account = await update(context, username, { grants });
  return `${account.username} now has: ${describeAccess(context, account)}.`;
}

const noGrant = ({ machines }: StoreContext, username: string, on: string, stored: Grants) =>
  new Error(
    `${username} has no grant on ${on}, but: ${describeGrants(stored, describeScope(machines))}. Name one with --on.`,
  );

/** Inviting stays withheld unless it is named. */
function withRights(terms: readonly Term[], rights: readonly Right[]): Term[] {
  const kept = rights.includes('invite') ? terms.filter((term) => term !== NO_INVITE) : terms;
  return [...kept, ...spellOut(rights)];
}

function withoutRights(terms: readonly Term[], rights: readonly Right[]): Term[] {
  const taken = spellOut(rights);
  if (taken.length === 0 || taken.includes('view')) return [];
  const left = terms.filter((term) => !taken.includes(term));
  if (taken.includes('restore') && left.includes('administer')) {
    throw new Error('"administer" includes "restore". Revoke both, or neither.');
  }
  return taken.includes('invite') ? [...left, NO_INVITE] : left;
}

function describeSignIn({ disabled, leftAt, expiresAt, signIn, totp }: AccountSummary): string {
  if (disabled) return 'disabled';
  if (leftAt) return 'left the directory';
  if (expiresAt && Date.parse(expiresAt) <= Date.now()) return 'expired';
  return signIn === 'none' ? 'tokens only' : signIn + (totp ? ' and code' : '');
}

onStore(
  userCommand.command('list').description('list the accounts').option('--json', 'as the API gives them'),
  async ({ summaries, machines }, { json }: { json?: true }) => {
    const all = await summaries.list();
    if (json) return JSON.stringify(all, undefined, 2);
    const grantsOf = (each: AccountSummary) => describeGrants(totalGrants(each), describeScope(machines));
    return table(
      ['USER', 'NAME', 'SIGN-IN', 'GRANTS'],
      all.map((each) => [each.username, each.name, describeSignIn(each), grantsOf(each)]),
    );
  },
);

onStore(
  forUser('add', 'add an account; its password is asked for, or read from standard input')
    .option('--name <name>', 'the name that others see')
    .addOption(new Option('--role <role>', 'a first grant').choices(ROLE_NAMES))
    .addOption(scopeOption())
    .option('--no-password', 'an account for API tokens only'),
  async (context, username: string, flags: { name?: string; role?: Role; on: string; password: boolean }) => {
    if (!flags.role && flags.on !== EVERYWHERE) throw new Error('--on needs a --role to grant there.');
    const grants = flags.role && { [scopeOf(context, flags.on)]: [flags.role] };
    const password = flags.password ? await readPassword() : undefined;
    const account = await context.accounts.add(username, { name: flags.name, password, grants }, context.by);
    return `Added ${account.username} in ${context.place}, with ${describeAccess(context, account)}.`;
  },
  { creates: true },
);

onStore(
  forUser('grant', 'add roles or permissions')
    .addArgument(new Argument('<right...>').choices(RIGHTS))
    .addOption(scopeOption()),
  (context, username: string, rights: Right[], { on }: { on: string }) =>
    regrant(context, username, (stored) => {
      const scope = scopeOf(context, on);
      // A new grant would include "view", which nobody means by withholding something.
      const isNew = !Object.hasOwn(stored, scope);
      if (isNew && rights.every((right) => right === NO_INVITE)) throw noGrant(context, username, on, stored);
      return { ...stored, [scope]: withRights(isNew ? [] : stored[scope]!, rights) };
    }),
);

onStore(
  forUser('revoke', "take permissions away; without any, or with view, all of that scope's")
    .addArgument(new Argument('[right...]').choices(RIGHTS))
    .addOption(scopeOption()),
  (context, username: string, rights: Right[], { on }: { on: string }) =>
    regrant(context, username, (stored) => {
      const scope = Object.hasOwn(stored, on) ? on : scopeOf(context, on);
      if (!Object.hasOwn(stored, scope)) throw noGrant(context, username, on, stored);
      return { ...stored, [scope]: withoutRights(stored[scope]!, rights) };
    }),
);

onStore(
  forUser('password', 'set a new password, sign the account out and revoke its links'),
  async (context, username: string) => {
    await context.named(username);
    await update(context, username, { password: await readPassword() });
    return `${username} has a new password.`;
  },
);

const SWITCHES: [name: string, description: string, change: Change, result: string][] = [
  [
    'disable',
    'stop an account from signing in, and revoke its tokens and links',
    { disabled: true },
    'is disabled',
  ],
  ['enable', 'let a disabled account sign in again', { disabled: false }, 'is enabled'],
  ['reset-totp', 'turn one-time codes off, after a lost authenticator', { totp: false }, 'needs no code now'],
];
for (const [name, description, change, result] of SWITCHES) {
  onStore(forUser(name, description), async (context, username: string) => {
    await update(context, username, change);
    return `${username} ${result}.`;
  });
}

onStore(
  forUser('sign-out', 'sign an account, or "owner", out in every browser'),
  async ({ accounts, named, by }, username: string) => {
    if (fold(username) === 'owner') await accounts.signOutOwner(by);
    else await accounts.signOut((await named(username)).id, by);
    return `${username} is signed out.`;
  },
);

onStore(
  forUser('remove', 'remove an account with its tokens and links'),
  async ({ accounts, named, by }, username: string) => {
    await accounts.remove((await named(username)).id, by);
    return `Removed ${username}.`;
  },
);
