import type { Viewer } from '../../core/consoles/console-feature.ts';

export const PROBE_INTERVAL_MS = 1000;
/** They are counted, not timed: while the gateway stands still, answers wait unread. */
export const MAX_SILENT_PROBES = 3;

/**
 * Notices soon that the link of a viewer who holds something has stalled. The browser answers pings even
 * for a throttled page, and the page speaks up by itself while pings wait behind a slow picture.
 */
export class StallWatch {
  readonly #viewer: Viewer;
  readonly #holds: () => boolean;
  readonly #onStall: () => void;
  #timer: NodeJS.Timeout | undefined;
  #timesHeard = 0;
  #silentProbes = 0;

  constructor(viewer: Viewer, holds: () => boolean, onStall: () => void) {
    this.#viewer = viewer;
    this.#holds = holds;
    this.#onStall = onStall;
    viewer.lifetime.add(() => this.#stop());
  }

  /** Watches until nothing is held. */
  start(): void {
    if (this.#timer || !this.#holds()) return;
    this.#timesHeard = this.#viewer.timesHeard;
    this.#silentProbes = 0;
    this.#timer = setInterval(() => this.#probe(), PROBE_INTERVAL_MS);
  }

  #probe(): void {
    const { timesHeard } = this.#viewer;
    this.#silentProbes = timesHeard === this.#timesHeard ? this.#silentProbes + 1 : 0;
    this.#timesHeard = timesHeard;
    if (this.#silentProbes >= MAX_SILENT_PROBES) this.#onStall();
    if (this.#holds()) this.#viewer.ping();
    else this.#stop();
  }

  #stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
