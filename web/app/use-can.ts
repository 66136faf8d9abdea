import type { Permission } from '../../protocol/relay/permission.ts';
import type { VrdpConsole } from '../console/index.ts';
import type { ConsoleProps } from './props.ts';
import { may } from './session.ts';
import { useChanges } from './ui/use-changes.ts';

/** `console.can`, kept current as the connection comes and goes and as control changes hands. */
export function useCan(console: VrdpConsole, permission: Permission): boolean {
  useChanges(console, 'statechange');
  return useChanges(console, 'controlchange').can(permission);
}

/** Whether to offer what needs a permission. While the console is not connected, the machine's entry tells. */
export function useOffers({ console, machine }: ConsoleProps, permission: Permission): boolean {
  const can = useCan(console, permission);
  return console.state === 'connected' ? can : may(machine, permission);
}
