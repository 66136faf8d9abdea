import type { MachineSummary } from '../relay/machine.ts';
import { PERMISSIONS, type Permission } from '../relay/permission.ts';

/** Permissions by scope: `*`, a group's path such as `/Lab`, or a machine's id. They add up. */
export type Grants = Readonly<Record<string, readonly Permission[]>>;

/** Every machine, and the gateway itself: to administer here is to manage people and read the audit log. */
export const EVERYWHERE = '*';

const OPERATOR = ['view', 'control', 'clipboard-to-guest', 'clipboard-from-guest', 'sound'] as const;

/** Names for the usual sets of permissions. */
export const ROLES = {
  viewer: ['view'],
  operator: OPERATOR,
  maintainer: PERMISSIONS.filter((permission) => permission !== 'administer'),
  administrator: PERMISSIONS,
} as const satisfies Record<string, readonly Permission[]>;

export type Role = keyof typeof ROLES;
export const ROLE_NAMES = Object.keys(ROLES) as Role[];

/** What can be granted. */
export const RIGHTS = [...ROLE_NAMES, ...PERMISSIONS] as const;
export type Right = Role | Permission;

/** Spells out roles, drops repeats, and puts the result in the usual order. */
export function permissionsOf(rights: readonly Right[]): Permission[] {
  const named = rights.flatMap((right) => ROLES[right as Role] ?? right);
  return PERMISSIONS.filter((permission) => named.includes(permission));
}

export const roleOf = (permissions: readonly Permission[]): Role | undefined =>
  ROLE_NAMES.find((role) => permissionsOf([role]).join() === permissionsOf(permissions).join());

/** Adds grants up. Nothing can be used unseen, so each includes `view`; an empty one is dropped. */
export function mergeGrants(...sources: Readonly<Record<string, readonly Right[]>>[]): Grants {
  const merged = new Map<string, Permission[]>();
  for (const [scope, rights] of sources.flatMap((source) => Object.entries(source))) {
    if (rights.length > 0)
      merged.set(scope, permissionsOf(['view', ...rights, ...(merged.get(scope) ?? [])]));
  }
  return Object.fromEntries([...merged].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A machine's groups, and those that hold them. `/` is only for VMs in no group. */
export const groupsAbove = ({ groups = [] }: MachineSummary): string[] =>
  groups.flatMap((path) =>
    path
      .split('/')
      .map((_, depth, names) => names.slice(0, depth + 1).join('/'))
      .slice(1),
  );

function scopesOf(machine: MachineSummary): string[] {
  // A VM's copy on another host has the id UUID.HOST, and which of them is the copy may change.
  const uuid = machine.kind === 'virtualbox' ? machine.id.split('.', 1) : [];
  return [EVERYWHERE, machine.id, ...uuid, ...groupsAbove(machine)];
}

/** Without a machine: for the gateway as a whole. */
export function allows(grants: Grants, permission: Permission, machine?: MachineSummary): boolean {
  const scopes = machine ? scopesOf(machine) : [EVERYWHERE];
  return scopes.some((scope) => Object.hasOwn(grants, scope) && grants[scope]!.includes(permission));
}

export const isScope = (text: string): boolean =>
  text.length <= 256 && /^(?:\*|\/|(?:\/[^/\p{Cc}]+)+|\w[\w.-]*)$/u.test(text) && text !== '__proto__';

export const SCOPE_ADVICE = "Write * for everything, a group's path such as /Lab, or a machine's id.";

export const describePermissions = (permissions: readonly Permission[]): string =>
  roleOf(permissions) ?? (permissions.join(', ') || 'nothing');

export const describeGrants = (grants: Grants): string =>
  Object.entries(grants)
    .map(([scope, permissions]) => `${describePermissions(permissions)} on ${scope}`)
    .join('; ') || 'no grants';
