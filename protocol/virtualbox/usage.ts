export const SAMPLE_INTERVAL_MS = 3000;
export const USAGE_KEPT_MS = 10 * 60_000;
/** Samples that are further apart have a time between them when nobody looked. */
export const LONGEST_STEP_MS = 30_000;
