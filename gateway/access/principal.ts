import type { Permission } from '../../protocol/relay/permission.ts';
import type { Machine } from '../machines/machine.ts';

/** Whoever is behind a request or a socket. */
export interface Principal {
  /** The same for all of one person's tabs. */
  readonly id: string;
  /** Without a machine: whether it holds for the gateway as a whole. */
  can(permission: Permission, machine?: Machine): boolean;
}
