const UNITS = ['MB', 'GB', 'TB'];
export const MB_PER_GB = 1024;

/** In VirtualBox's units, each 1,024 times the last. */
export function formatMb(mb: number): string {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => mb >= MB_PER_GB ** index),
  );
  const amount = mb / MB_PER_GB ** power;
  return `${amount.toLocaleString([], { maximumFractionDigits: amount < 100 ? 1 : 0 })} ${UNITS[power]}`;
}

export function formatBytes(bytes: number): string {
  const kb = Math.round(bytes / 1024);
  if (kb >= 1000) return formatMb(bytes / 1024 ** 2);
  return bytes < 1000 ? `${bytes} B` : `${kb} KB`;
}
