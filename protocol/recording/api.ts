import type { KeyFrame } from './format.ts';

export const RECORDING_STATES = ['recording', 'finished', 'cut-off'] as const;

export interface RecordingSummary {
  readonly id: string;
  readonly machine: { readonly id: string; readonly name: string };
  readonly monitor: number;
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  /** A person's name. Absent for a recording by policy. */
  readonly startedBy?: string | undefined;
  readonly durationMs: number;
  readonly bytes: number;
  readonly state: (typeof RECORDING_STATES)[number];
}

export interface RecordingDetails extends RecordingSummary {
  readonly keyFrames: readonly KeyFrame[];
}

export interface RecordingList {
  /** Newest first. */
  readonly recordings: readonly RecordingSummary[];
  /** How many match, on all pages. */
  readonly total: number;
  /** Only for the gateway's administrators. */
  readonly storage?: RecordingStorage | undefined;
}

export interface RecordingStorage {
  readonly bytes: number;
  readonly maxBytes: number;
  readonly keepDays: number;
  /** Why nothing can be recorded now. */
  readonly problem?: string | undefined;
}
