import type { FrameRequest } from '../../../protocol/picture/encoder/encoder.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';

// What passes between the event loop and an encoder thread. References live in the thread, under numbers.

export type ToEncoder = Job | { readonly forget: number } | { readonly stop: true };

/** Brings some references to one state of a screen. Without steps, it gets memory ready for that size. */
export interface Job {
  readonly size: Size;
  /** The screen's damaged cells, in place. It is the thread's until the results come. */
  readonly memory: SharedArrayBuffer;
  readonly steps: readonly Step[];
}

export interface Step extends FrameRequest {
  /** What the viewers hold now; absent for those who have nothing. */
  readonly from: number | undefined;
  /** Other viewers still need `from`, so work on a copy. */
  readonly copy: boolean;
  /** What the viewers hold afterwards. Steps with the same number are merged. */
  readonly to: number;
}

export interface StepResult {
  /** A whole frame message, unless nothing changed. */
  readonly message: Uint8Array<ArrayBuffer> | undefined;
  readonly refineAt: number | undefined;
}
