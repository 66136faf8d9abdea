import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import type { ConsoleProps } from '../props.ts';
import { may } from '../session.ts';
import { useChanges } from '../ui/use-changes.ts';

export function rightsOf({ console, machine }: ConsoleProps) {
  const has = (permission: 'files-to-guest' | 'files-from-guest') =>
    isVm(machine) ? may(machine, permission) : console.can(permission);
  return { upload: has('files-to-guest'), download: has('files-from-guest') };
}

/** A visitor's come and go with the connection. */
export function useRights(props: ConsoleProps) {
  useChanges(props.console, 'statechange');
  return rightsOf(props);
}
