/**
 * The JSON API for VirtualBox. `VM` stands for `api/machines/{id}`.
 *
 * | Route                                  | Needs      | Body            | Answer        |
 * |----------------------------------------|------------|-----------------|---------------|
 * | GET    api/hosts                       | view       |                 | HostSummary[] |
 * | GET    VM/details                      | view       |                 | VmDetails     |
 * | GET    VM/thumbnail                    | view       |                 | a PNG         |
 * | POST   VM/refresh                      | view       |                 | VmSummary     |
 * | POST   VM/power                        | power      | PowerRequest    | Task          |
 * | POST   VM/teleport                     | administer | TeleportRequest | Task          |
 * | POST   VM/snapshots                    | administer | SnapshotRequest | Task          |
 * | POST   VM/snapshots/{snapshot}/restore | administer |                 | Task          |
 * | DELETE VM/snapshots/{snapshot}         | administer |                 | Task          |
 * | GET    VM/isos                         | administer |                 | IsoLibrary    |
 * | PUT    VM/drives/{drive}               | administer | DriveRequest    | Task          |
 * | POST   VM/cures/{cure}                 | administer |                 | Task          |
 * | POST   VM/usb-filter                   | administer |                 | Task          |
 *
 * A task is answered at once with 202, and goes on in `VmSummary.task`. With `?wait=true` the answer
 * comes at its end: 200, or its error. Every error is a `Problem`.
 */
import type { MachineSummary } from '../relay/machine.ts';
import type { PowerAction, VmState } from './states.ts';

export interface Problem {
  /** What happened, in VirtualBox's own words where it gave any. */
  readonly message: string;
  readonly nextStep: string;
}

export interface HostSummary {
  readonly id: string;
  readonly name: string;
  readonly status: 'connecting' | 'online' | 'unreachable';
  readonly version?: string | undefined;
  readonly problem?: Problem | undefined;
  /** The demo's simulated host. */
  readonly standIn?: true | undefined;
}

export const CURES = ['enable-vrde', 'use-default-module', 'use-free-port', 'bind-to-loopback'] as const;

/** A change of settings that the gateway can make. */
export interface Cure {
  readonly id: (typeof CURES)[number];
  /** For a button. */
  readonly label: string;
}

export interface VmSummary extends MachineSummary {
  readonly kind: 'virtualbox';
  readonly state: VmState;
  /** A `HostSummary.id`. */
  readonly host: string;
  /** Paths such as `/Lab/Web`; `/` alone for a VM in no group. */
  readonly groups: readonly string[];
  readonly osType: string;
  readonly console: {
    readonly available: boolean;
    readonly reason?: string;
    readonly nextStep?: string;
    /** Also offered for a stopped VM that would start without a console. */
    readonly cure?: Cure;
  };
  /** The VM listens beyond loopback with no authentication. */
  readonly warning?: (Problem & { readonly cure?: Cure }) | undefined;
  /** The running task, or else the latest. A VM runs one at a time. */
  readonly task?: Task | undefined;
  /** Changes whenever `VmDetails` has. */
  readonly revision: number;
}

export const isVm = (machine: MachineSummary): machine is VmSummary => machine.kind === 'virtualbox';

export interface Task {
  readonly id: string;
  /** Such as "Saving the state". */
  readonly label: string;
  readonly status: 'running' | 'done' | 'failed';
  /** Absent until VirtualBox reports any. */
  readonly percent?: number | undefined;
  readonly error?: Problem | undefined;
}

export interface VmDetails {
  readonly description: string;
  readonly memoryMb: number;
  readonly cpus: number;
  /** Parents come before their children. */
  readonly snapshots: readonly Snapshot[];
  readonly drives: readonly Drive[];
  readonly usb: UsbSettings;
  readonly serialPorts: readonly SerialPort[];
}

export interface Snapshot {
  readonly id: string;
  /** Absent for the root. */
  readonly parent?: string | undefined;
  readonly name: string;
  readonly description: string;
  /** The VM's present state descends from this one. */
  readonly current: boolean;
}

/** An optical drive. */
export interface Drive {
  /** `CONTROLLER-PORT-DEVICE`. Encode it in a path. */
  readonly id: string;
  readonly controller: string;
  readonly port: number;
  readonly device: number;
  /** The file name of the disc in it. */
  readonly medium?: string | undefined;
}

export interface UsbSettings {
  readonly controllers: readonly ('ohci' | 'ehci' | 'xhci')[];
  /** Whether an active filter attaches every remote device. */
  readonly remoteFilter: boolean;
}

/** A serial port that is switched on. */
export interface SerialPort {
  /** 1 to 4. */
  readonly number: number;
  /** What the host's end is. `server` and `client` are a Unix socket or a Windows pipe. */
  readonly mode: 'disconnected' | 'server' | 'client' | 'tcpserver' | 'tcpclient' | 'file' | 'device';
  /** A path, a port, or `HOST:PORT`. */
  readonly path: string;
}

export interface IsoLibrary {
  /** The folders that the operator has allowed on the VM's host. */
  readonly folders: readonly string[];
  readonly images: readonly IsoImage[];
  /** Folders that could not be read, or only in part. */
  readonly problems: readonly Problem[];
}

export interface IsoImage {
  readonly path: string;
  /** Its path within its folder. */
  readonly name: string;
  readonly bytes: number;
}

export interface PowerRequest {
  readonly action: PowerAction;
  /** With `start`: first enables the remote display on loopback, if it is off. Needs `administer`. */
  readonly withConsole?: boolean | undefined;
}

export const DEFAULT_TELEPORT_PORT = 6100;

/** The gateway makes the target wait behind a one-time password, and sends the VM there. */
export interface TeleportRequest {
  /** The id of a powered-off VM, on any host, with the same hardware and the same disks. */
  readonly target: string;
  /** Where the target listens. */
  readonly port?: number | undefined;
}

export const MAX_SNAPSHOT_NAME = 200;
export const MAX_SNAPSHOT_DESCRIPTION = 4000;

export interface SnapshotRequest {
  readonly name: string;
  readonly description?: string | undefined;
}

export interface DriveRequest {
  /** An `IsoImage.path`, or null to eject. */
  readonly iso: string | null;
  /** Even if the guest has locked the drive. */
  readonly force?: boolean | undefined;
}
