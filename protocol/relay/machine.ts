import type { Permission } from './permission.ts';

/** A machine as `GET /api/machines` lists it. Providers may add details of their own. */
export interface MachineSummary {
  readonly id: string;
  readonly name: string;
  readonly kind: 'target' | 'demo' | 'virtualbox';
  /** A VM's state in `showvminfo`'s spelling; `unknown` for a fixed target, which is never probed. */
  readonly state: string;
  readonly console: { readonly available: boolean; readonly reason?: string };
  /** Paths such as `/Lab/Web`, by which it can be granted. */
  readonly groups?: readonly string[];
  /** What the caller may do with it. The gateway adds this as it answers. */
  readonly permissions?: readonly Permission[] | undefined;
  /** To suggest when the machine asks for credentials. */
  readonly username?: string;
  /** How many monitors the guest has, where that is known. */
  readonly monitors?: number;
  /** Set for a fixed target that has a serial port. Any VM may have some. */
  readonly serial?: true;
}
