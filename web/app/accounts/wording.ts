import {
  EVERYWHERE,
  HOST_PREFIX,
  NO_INVITE,
  ROLE_NAMES,
  type Role,
  roleOf,
  type Term,
} from '../../../protocol/accounts/grants.ts';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { machines } from '../machines/store.ts';

export const PERMISSION_LABELS: Record<Permission, string> = {
  view: 'View',
  control: 'Control',
  power: 'Power',
  administer: 'Administer',
  'clipboard-to-guest': 'Clipboard to guest',
  'clipboard-from-guest': 'Clipboard from guest',
  sound: 'Sound',
  microphone: 'Microphone',
  usb: 'USB',
  serial: 'Serial console',
  invite: 'Invite',
  restore: 'Restore snapshots',
  configure: 'Edit VMs',
  create: 'Create VMs',
  'files-to-guest': 'Upload files',
  'files-from-guest': 'Download files',
};

const ROLE_LABELS: Record<Role, string> = {
  viewer: 'Viewer',
  operator: 'Operator',
  maintainer: 'Maintainer',
  administrator: 'Administrator',
};

export const ROLE_HINTS: Record<Role, string> = {
  viewer: 'Sees the screen.',
  operator: 'Also has the keyboard, the pointer, the clipboard and sound.',
  maintainer: 'Also has power, USB, the microphone and the serial console.',
  administrator:
    'Also has snapshots and discs. On everything, also manages accounts and reads the audit log.',
};

export const ROLE_OPTIONS = ROLE_NAMES.map((value) => ({ value, label: ROLE_LABELS[value] }));

export function labelTerms(terms: readonly Term[]): string {
  const role = roleOf(terms);
  const named = terms.filter((term) => term !== NO_INVITE);
  const label = role ? ROLE_LABELS[role] : named.map((each) => PERMISSION_LABELS[each]).join(', ');
  return terms.includes(NO_INVITE) ? `${label}, without inviting` : label;
}

export function labelScope(scope: string): string {
  if (scope === EVERYWHERE) return 'Everything';
  if (scope.startsWith('/')) return scope === '/' ? 'VMs in no group' : `Group ${scope}`;
  if (scope.startsWith(HOST_PREFIX)) return `Host ${scope.slice(HOST_PREFIX.length)}`;
  return machines.value?.get(scope)?.name ?? `${scope} (not listed)`;
}

export function labelSignIn({ signIn, totp, passwordLinkExpiresAt }: AccountSummary): string {
  if (signIn === 'provider') return 'Single sign-on';
  if (signIn === 'none') return passwordLinkExpiresAt ? 'No password yet' : 'API tokens only';
  return (signIn === 'ldap' ? 'Directory' : 'Password') + (totp ? ' and code' : '');
}

/** Whether its name and password are kept here. */
export const isLocal = ({ signIn }: AccountSummary): boolean => signIn === 'password' || signIn === 'none';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
