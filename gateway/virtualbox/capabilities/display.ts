import type { Size } from '../../../protocol/screen/geometry.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';

export interface Display {
  /** For a host whose screens are in the gateway's own process, so that nothing is dialled. */
  source?(id: string): ScreenSource;
  /** A PNG of the first monitor, scaled down to fit. */
  screenshot(id: string, fit: Size): Promise<Uint8Array>;
  /** Monitors are counted from 1. */
  hintMode(id: string, monitor: number, size: Size): Promise<void>;
  configure(id: string, change: VrdeChange): Promise<void>;
}

export type VrdeModule = 'vrdp' | 'vnc' | 'none' | 'unknown';

export interface VrdeInfo {
  /** Where the server listens now: -1 if it has not started, 0 if it could not bind. */
  readonly port: number;
  /** The configured list, such as `5000,5010-5012`. */
  readonly ports: string;
  /** Empty for all interfaces. */
  readonly address: string;
  readonly authentication: 'null' | 'external' | 'guest';
  readonly module: VrdeModule;
}

export interface VrdeChange {
  /** Applied last, so that the server never listens where it used to. */
  readonly enable?: true;
  readonly ports?: string;
  readonly address?: string;
  /** The extension pack that supplies the module, or `default` for the host's. Needs a stopped VM. */
  readonly pack?: string | undefined;
}
