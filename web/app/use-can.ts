import type { Permission } from '../../protocol/relay/permission.ts';
import type { VrdpConsole } from '../console/index.ts';
import { useChanges } from './ui/use-changes.ts';

/** `console.can`, kept current as the connection comes and goes and as control changes hands. */
export function useCan(console: VrdpConsole, permission: Permission): boolean {
  useChanges(console, 'statechange');
  return useChanges(console, 'controlchange').can(permission);
}
