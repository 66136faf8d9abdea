import type { Size } from '../../../../protocol/screen/geometry.ts';
import type { Projector } from './projector.ts';

/** The recorder takes no more. */
export const FRAME_MS = 100;
/** It is held in memory until it is saved. */
export const MAX_VIDEO_GIGABYTES = 1;

/** Enough for small text to stay sharp while it scrolls. A still screen takes far less. */
export const bitrateFor = ({ width, height }: Size): number => Math.max(1_000_000, 2 * width * height);

export interface Job {
  readonly projector: Projector;
  readonly signal: AbortSignal;
  /** How far into the video it has come, and how large that is. Throws if that is too large. */
  progress(ms: number, bytes: number): void;
}

export const nextEvent = (target: EventTarget, name: string): Promise<Event> =>
  new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));
