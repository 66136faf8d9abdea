import type { Permission } from '../relay/permission.ts';

const FOLLOWING: readonly Permission[] = [
  'control',
  'clipboard-to-guest',
  'clipboard-from-guest',
  'microphone',
];

/** Whether, of all who hold this permission on a machine, only the person in control may use it. */
export const followsControl = (permission: Permission): boolean => FOLLOWING.includes(permission);
