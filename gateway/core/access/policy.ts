import type { Ability } from '../../../protocol/accounts/grants.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Settings } from '../../config/settings.ts';
import type { Subject } from './principal.ts';

export type Policy = Pick<Settings, 'deny' | 'optionsFor'>;

/** An operator who has denied `administer` wants no VM changed, by whatever later permission. */
const DENIED_WITH_ADMINISTER: readonly Permission[] = ['restore', 'configure', 'create'];

/** Whether the configuration's `deny` lists leave anyone this permission. */
export function policyAllows(policy: Policy, permission: Ability, machine: Subject | undefined): boolean {
  if (permission === 'reset') return policyAllows(policy, 'power', machine);
  const here = machine ? policy.optionsFor(machine.summary.id).deny : [];
  const denies = (each: Permission) => policy.deny.includes(each) || here.includes(each);
  if (denies(permission) || here.includes('view')) return false;
  return !(DENIED_WITH_ADMINISTER.includes(permission) && denies('administer'));
}
