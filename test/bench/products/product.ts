import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';

/** A way to see VRDP servers in a browser. */
export interface Product {
  readonly name: string;
  /** Serves the servers at these loopback ports, whose guests have screens of `size`, until the lifetime ends. */
  start(lifetime: Lifetime, ports: number[], size: Size): Promise<Running>;
}

export interface Running {
  readonly port: number;
  /** The page of the first server's console. */
  readonly path: string;
  /** That console's WebSocket. The page may open others. */
  readonly socketPath: string;
  /** The processes whose time and memory count. */
  pids(): number[];
  /** Adds a viewer that acknowledges pictures without decoding them. Resolves at its first picture. */
  attach(server: number): Promise<BlindViewer>;
}

export interface BlindViewer {
  readonly frames: number;
  readonly connected: boolean;
}
