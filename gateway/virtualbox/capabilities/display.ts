import type { Size } from '../../../protocol/screen/geometry.ts';
import type { DisplayFeature } from '../../../protocol/virtualbox/display.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';

export interface Display {
  /** For a host whose screens are in the gateway's own process, so that nothing is dialled. */
  source?(id: string): ScreenSource;
  /** A PNG of a monitor, counted from 1. It is scaled down to `fit`, if that is given. */
  screenshot(id: string, options: { monitor: number; fit?: Size }): Promise<Uint8Array>;
  /** Monitors are counted from 1. */
  hintMode(id: string, monitor: number, size: Size): Promise<void>;
  configure(id: string, change: VrdeChange): Promise<void>;
  /** Of a running VM. It waits for no task, since a handshake waits for it. */
  clients(id: string): Promise<DisplayClients>;
  vncPassword(id: string): Promise<string>;
}

export type VrdeModule = 'vrdp' | 'vnc' | 'none' | 'unknown';

export interface VrdeInfo {
  /** Where the server listens now. Not above 0 if it has not started, or could not bind. */
  readonly port: number;
  /** The configured list, such as `5000,5010-5012`. */
  readonly ports: string;
  /** Empty for all interfaces. */
  readonly address: string;
  readonly authentication: 'null' | 'external' | 'guest';
  readonly module: VrdeModule;
  /** What becomes of a client that finds another there. */
  readonly secondClient?: 'joins' | 'replaces' | 'is-refused';
  readonly disabled?: readonly DisplayFeature[];
  /** Whether the certificate that VirtualBox generated is looked for outside the VM's folder. */
  readonly certificateMoved?: boolean;
  readonly vncPassword?: 'none' | 'generated' | 'chosen';
}

export interface VrdeChange {
  /** Switches the server off before the other changes, and on after them. That also renews the certificate's path. */
  readonly enable?: true;
  /** An empty value removes one. */
  readonly properties?: Readonly<Record<string, string>>;
  /** The extension pack that supplies the module, or `default` for the host's. Needs a stopped VM. */
  readonly pack?: string | undefined;
  /** Needs a stopped VM. */
  readonly multiConnection?: true;
}

export interface DisplayClients {
  readonly connected: boolean;
  /** For VNC, how many are connected. */
  readonly count: number;
  /** What the latest to come calls itself, from before its logon until it leaves. Otherwise empty. */
  readonly latestName: string;
  /** Whether the guest could judge a logon. */
  readonly additionsRunning: boolean;
}
