import type { LayoutId } from '../../protocol/keyboard/layout-ids.ts';

export interface ConnectOptions {
  /** For the VM's own logon. */
  readonly credentials?: { readonly username?: string; readonly password: string; readonly domain?: string };
  /** Counted from 1, which is the default. */
  readonly monitor?: number;
  /** The guest's keyboard layout, by which text is typed. Default: `us`. */
  readonly layout?: LayoutId;
  /** The SHA-256 fingerprint of the server's certificate. Only a server on loopback can do without. */
  readonly fingerprint?: string | undefined;
  /** Accepts a server without TLS beyond loopback. It has no effect together with `fingerprint`. */
  readonly allowStandardSecurity?: boolean;
  /** Abandons the attempt, or closes the connection. */
  readonly signal?: AbortSignal;
}

export interface GatewayOptions extends Omit<ConnectOptions, 'fingerprint' | 'allowStandardSecurity'> {
  /** Its address, such as `https://vrdp.example.org`. */
  readonly gateway: string;
  /** The gateway's own, or an API token. */
  readonly token: string;
  /** A name or an id. */
  readonly machine: string;
  /** Never has control, and so keeps it from nobody. */
  readonly watchOnly?: boolean;
}

export interface SettleOptions {
  /** How long the screen must rest. Default: 500. */
  readonly quietMs?: number;
  /** Default: 10,000. */
  readonly timeoutMs?: number;
}

export interface WaitOptions {
  /** Default: 60,000. */
  readonly timeoutMs?: number;
}

export type MouseButton = 'left' | 'right' | 'middle';

export interface TypeOptions {
  /** Ten characters a second in place of fifty, for a guest that loses some. */
  readonly slow?: boolean;
}
