import type { Permission } from '../../protocol/relay/permission.ts';
import type { Credentials } from '../../protocol/relay/session-messages.ts';
import type { AccountSettings } from './accounts.ts';
import type { Address } from './address.ts';
import type { EmbeddingSettings } from './embedding.ts';
import type { HttpSettings } from './http.ts';
import type { DatabaseSettings } from './store.ts';

/** Everything that the operator has chosen, with the defaults filled in. */
export interface Settings extends HttpSettings {
  readonly host: string;
  readonly port: number;
  /** Names under which the gateway may be reached, beside `localhost` and plain IP addresses. */
  readonly allowedHosts: readonly string[];
  readonly dataDir: string;
  /** Without it, the store is a file in the data folder. */
  readonly store?: DatabaseSettings | undefined;
  readonly token: string;
  /** Made at this start, since the operator chose none. */
  readonly tokenIsRandom: boolean;
  readonly metrics: { readonly token?: string | undefined; readonly names?: boolean | undefined };
  readonly targets: readonly Target[];
  readonly virtualBoxHosts: readonly HostSettings[];
  readonly demo: boolean;
  /** Adds a simulated VirtualBox host, to show the dashboard. */
  readonly demoHost: boolean;
  readonly recordings: RecordingSettings;
  /** What nobody may do, not even the owner. */
  readonly deny: readonly Permission[];
  /** The longest life of an invitation, or of a ticket's console. */
  readonly maxLinkHours?: number | undefined;
  readonly accounts: AccountSettings;
  readonly embedding: EmbeddingSettings;
  optionsFor(machineId: string): MachineOptions;
}

export type { Address };

/** Where a machine's screen is served. */
export interface Display extends Address {
  /** By default RDP, of which VRDP is a dialect. */
  readonly protocol?: 'vnc';
  /** From a Remote Desktop file: what to call it, and the user name to suggest. */
  readonly name?: string;
  readonly username?: string | undefined;
}

/** A server that the operator named by its address. */
export interface Target {
  /** Stable across restarts, and safe in a path. */
  readonly id: string;
  readonly name: string;
  /** Paths such as `/Lab`, by which it can be granted. */
  readonly groups?: readonly string[] | undefined;
  /** Of its display. Absent for a machine that has only a serial port. */
  readonly address?: Display | undefined;
  readonly serial?: SerialAddress | undefined;
}

/** A TCP port, or the path of a Unix socket or a Windows pipe. */
export type SerialAddress = Address | { readonly path: string };

/** A computer with VirtualBox. */
export interface HostSettings {
  readonly id: string;
  /** The operator has given this computer its id. */
  readonly idIsChosen?: boolean;
  readonly name: string;
  /** The path of the local VBoxManage, another computer's, or a web service. */
  readonly via: string | SshSettings | WebServiceSettings;
  /** Where the gateway reaches its VMs' VRDE ports. */
  readonly address: string;
  /** Where other hosts reach it, if not at `address`. */
  readonly teleportAddress?: string | undefined;
  /** On that computer. Only images inside these may be inserted. */
  readonly isoFolders: readonly string[];
  /** On that computer. Only its administrator may name a path outside these. */
  readonly allowedFolders?: readonly string[];
  /** The demo's simulated host. */
  readonly standIn?: true;
}

export interface SshSettings {
  /** `host` or `user@host`, for ssh to look up in its own configuration. */
  readonly destination: string;
  readonly port?: number | undefined;
  /** Its name or path there. */
  readonly vboxmanage: string;
}

export interface WebServiceSettings {
  readonly url: string;
  readonly username: string;
  readonly password: string;
  /** PEM certificates to trust, in place of the usual authorities. */
  readonly ca?: string | undefined;
}

/** Sizes are in bytes. */
export interface RecordingSettings {
  /** By default inside the data folder. */
  readonly folder?: string | undefined;
  readonly keepDays: number;
  /** Of all recordings together. */
  readonly maxSize: number;
  /** Nothing is recorded while the folder's disk has less room than this. */
  readonly keepFree: number;
}

export const RECORD_POLICIES = ['always', 'on-demand', 'never'] as const;

export interface MachineOptions {
  readonly record: (typeof RECORD_POLICIES)[number];
  /** Hold the server at its fast flush while someone is looking. */
  readonly fastUpdates: boolean;
  /** Accept the server's JPEG stream for moving pictures, which it delays by 500 ms. */
  readonly videoRedirection: boolean;
  /** Consent, in advance, to Standard RDP Security beyond loopback. */
  readonly allowStandardSecurity: boolean;
  /** Used when the viewer brings none. */
  readonly credentials?: Credentials | undefined;
  /** What nobody may do with this machine. Without `view`, nothing. */
  readonly deny: readonly Permission[];
}
