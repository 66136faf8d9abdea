import type { MachineSummary } from '../api/machines.ts';
import { PERMISSIONS, type Permission } from '../relay/permission.ts';

/** Every grant could invite before that was a permission, so it is the withholding that is written down. */
export const NO_INVITE = 'no-invite';

/** What a grant is written in. Two permissions go without saying: see `holds`. */
export const TERMS = [...PERMISSIONS, NO_INVITE] as const;
export type Term = (typeof TERMS)[number];

/** By scope: `*`, a host such as `host:local`, a group's path such as `/Lab`, or a machine's id. They add up. */
export type Grants = Readonly<Record<string, readonly Term[]>>;

/** Every machine, and the gateway itself: to administer here is to manage accounts and read the audit log. */
export const EVERYWHERE = '*';
export const HOST_PREFIX = 'host:';

const OPERATOR = ['view', 'control', 'clipboard-to-guest', 'clipboard-from-guest', 'sound'] as const;
const MAINTAINER = [...OPERATOR, 'power', 'microphone', 'usb', 'serial'] as const;

/** Names for the usual sets. They are stored and configured, so none ever gains a permission. */
export const ROLES = {
  viewer: ['view'],
  operator: OPERATOR,
  maintainer: MAINTAINER,
  administrator: [...MAINTAINER, 'administer'],
} as const satisfies Record<string, readonly Permission[]>;

export type Role = keyof typeof ROLES;
export const ROLE_NAMES = Object.keys(ROLES) as Role[];

/** What people and programs may write in a grant. */
export const RIGHTS = [...ROLE_NAMES, ...TERMS] as const;
export type Right = Role | Term;
export type RightsByScope = Readonly<Record<string, readonly Right[]>>;

export const spellOut = (rights: readonly Right[]): Term[] =>
  rights.flatMap((right) => ROLES[right as Role] ?? right);

/** Nobody is granted `reset`. It is what a restore needs beside `restore`, in order to stop and start its VM. */
export type Ability = Permission | 'reset';

/** A permission that was split off stays with the grants that had it, and brings them nothing new. */
export function holds(terms: readonly Term[], permission: Ability): boolean {
  if (permission === 'reset') return terms.includes('restore') || terms.includes('power');
  if (permission === 'invite') return !terms.includes(NO_INVITE);
  return terms.includes(permission) || (permission === 'restore' && terms.includes('administer'));
}

/** All that these rights allow. Nothing can be used unseen, so that includes `view`. */
export function permissionsOf(rights: readonly Right[]): Permission[] {
  const terms = spellOut(['view', ...rights]);
  return PERMISSIONS.filter((permission) => holds(terms, permission));
}

/** The shortest way to write exactly these permissions. */
export function termsFor(permissions: readonly Permission[]): Term[] {
  const implied = ['invite', permissions.includes('administer') && 'restore'];
  const named = PERMISSIONS.filter((each) => permissions.includes(each) && !implied.includes(each));
  return permissions.includes('invite') ? named : [...named, NO_INVITE];
}

/** A role can be had with or without `invite`. */
export function roleOf(terms: readonly Term[]): Role | undefined {
  const permissions = permissionsOf(terms.filter((term) => term !== NO_INVITE)).join();
  return ROLE_NAMES.find((role) => permissionsOf([role]).join() === permissions);
}

/** Adds grants up. An empty one is dropped. */
export function mergeGrants(...sources: RightsByScope[]): Grants {
  const merged = new Map<string, Permission[]>();
  for (const [scope, rights] of sources.flatMap((source) => Object.entries(source))) {
    if (rights.length > 0) merged.set(scope, [...permissionsOf(rights), ...(merged.get(scope) ?? [])]);
  }
  const sorted = [...merged].sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(sorted.map(([scope, permissions]) => [scope, termsFor(permissions)]));
}

/** What of a machine decides which scopes cover it. */
export type Scoped = Pick<MachineSummary, 'id' | 'kind' | 'groups'> & { readonly host?: string | undefined };

/** A machine's groups, and those that hold them. `/` is only for VMs in no group. */
export const groupsAbove = ({ groups = [] }: Scoped): string[] =>
  groups.flatMap((path) =>
    path
      .split('/')
      .map((_, depth, names) => names.slice(0, depth + 1).join('/'))
      .slice(1),
  );

function scopesOf(machine: Scoped): string[] {
  // A VM's copy on another host has the id UUID.HOST, and a grant on the UUID covers it.
  const ofVm = machine.kind === 'virtualbox' ? [...machine.id.split('.', 1), HOST_PREFIX + machine.host] : [];
  return [EVERYWHERE, machine.id, ...ofVm, ...groupsAbove(machine)];
}

/** Without a machine: for the gateway as a whole. */
export function allows(grants: Grants, permission: Ability, machine?: Scoped): boolean {
  const scopes = machine ? scopesOf(machine) : [EVERYWHERE];
  return scopes.some((scope) => Object.hasOwn(grants, scope) && holds(grants[scope]!, permission));
}

export const isScope = (text: string): boolean =>
  text.length <= 256 &&
  /^(?:\*|\/|(?:\/[^/\p{Cc}]+)+|(?:host:)?\w[\w.-]*)$/u.test(text) &&
  text !== '__proto__';

export const SCOPE_ADVICE =
  "Write * for everything, a host such as host:local, a group's path such as /Lab, or a machine's id.";

export function describeTerms(terms: readonly Term[]): string {
  if (terms.length === 0) return 'nothing';
  const role = roleOf(terms);
  return (role ? [role, ...terms.filter((term) => term === NO_INVITE)] : terms).join(', ');
}

/** `nameOf` gives the name that people know a scope by. */
export const describeGrants = (grants: Grants, nameOf = (scope: string) => scope): string =>
  Object.entries(grants)
    .map(([scope, terms]) => `${describeTerms(terms)} on ${nameOf(scope)}`)
    .join('; ') || 'no grants';

/** The scopes on which two sets of grants differ, each with what the later one gives. */
export function changedGrants(earlier: Grants, later: Grants): [scope: string, terms: readonly Term[]][] {
  const [old, now] = [new Map(Object.entries(earlier)), new Map(Object.entries(later))];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((scope) => String(old.get(scope)) !== String(now.get(scope)))
    .map((scope) => [scope, now.get(scope) ?? []]);
}

/** All that an account has, from wherever. */
export const totalGrants = (account: Record<'grants' | 'groupGrants' | 'teamGrants', Grants>): Grants =>
  mergeGrants(account.grants, account.groupGrants, account.teamGrants);
