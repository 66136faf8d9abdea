import type { Permission } from '../../protocol/relay/permission.ts';
import type { Credentials } from '../../protocol/relay/session-messages.ts';

/** Everything that the operator has chosen, with the defaults filled in. */
export interface Settings {
  readonly host: string;
  readonly port: number;
  /** Names under which the gateway may be reached, beside `localhost` and plain IP addresses. */
  readonly allowedHosts: readonly string[];
  readonly dataDir: string;
  readonly token: string;
  readonly targets: readonly Target[];
  readonly demo: boolean;
  /** What nobody may do, not even the owner. */
  readonly deny: readonly Permission[];
  optionsFor(machineId: string): MachineOptions;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** A server that the operator named by its address. */
export interface Target {
  /** Stable across restarts, and safe in a path. */
  readonly id: string;
  readonly name: string;
  readonly address: Address;
}

export interface MachineOptions {
  /** Hold the server at its fast flush while someone is looking. */
  readonly fastUpdates: boolean;
  /** Accept the server's JPEG stream for moving pictures, which it delays by 500 ms. */
  readonly videoRedirection: boolean;
  /** Consent, in advance, to Standard RDP Security beyond loopback. */
  readonly allowStandardSecurity: boolean;
  /** Used when the viewer brings none. */
  readonly credentials?: Credentials | undefined;
}
