import type { Credentials } from '../relay/session-messages.ts';
import type { Size } from '../screen/geometry.ts';
import type { Channels } from './channels/channel.ts';
import type { Platform } from './platform.ts';

export type Depth = 8 | 15 | 16 | 24 | 32;

export interface RdpOptions extends Channels {
  readonly platform: Platform;
  /** A server that will not have it ends the attempt: falling back takes a new connection. */
  readonly security: 'tls' | 'standard';
  readonly credentials?: Credentials | undefined;
  /** At most 15 characters. */
  readonly clientName?: string | undefined;
  /** Which of a VirtualBox guest's monitors, counted from 1. */
  readonly monitor: number;
  /** What to ask for. VirtualBox answers with the guest's own size, unless this is `fixed`. */
  readonly size: Size;
  /** Makes VirtualBox keep `size`, and hint it to the guest. */
  readonly fixed?: boolean;
  /** The most to ask for. VirtualBox answers 32 with 24. */
  readonly depth: Depth;
}
