export const SAMPLE_INTERVAL_MS = 3000;
export const USAGE_KEPT_MS = 10 * 60_000;
/** Samples that are further apart have a time between them when nobody looked. */
export const LONGEST_STEP_MS = 30_000;

const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** In powers of 1,024, as VirtualBox counts. */
export function formatBytes(bytes: number): string {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => bytes >= 1024 ** index),
  );
  const amount = bytes / 1024 ** power;
  return `${amount.toLocaleString([], { maximumFractionDigits: amount < 100 ? 1 : 0 })} ${UNITS[power]}`;
}
