import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Principal, Subject } from './principal.ts';

/** A host as a whole, or else a VM that it would have in these groups. */
export const onHost = (host: string, groups: readonly string[] = []): Subject => ({
  summary: { id: '', kind: 'virtualbox', host, groups },
});

/** The groups in which someone may create VMs by a grant on the group, and below which too. */
export const groupsToCreateIn = (principal: Principal, host: string): string[] =>
  (principal.grantedGroups ?? []).filter((group) => principal.can('create', onHost(host, [group])));

/** For `create`, one group is enough: whatever makes a VM then checks the group that it is to be in. */
export const mayOnHost = (principal: Principal, permission: Permission, host: string): boolean =>
  principal.can(permission, onHost(host)) ||
  (permission === 'create' && groupsToCreateIn(principal, host).length > 0);
