/** As 4:05, or 1:04:05. */
export function formatDuration(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const padded = (count: number) => String(count).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds % 60)}`;
}

/** The reverse, which also takes plain seconds. NaN for any other text. */
export const parseDuration = (text: string): number =>
  /^\d+(:[0-5]?\d){0,2}$/.test(text.trim())
    ? 1000 * text.split(':').reduce((seconds, part) => 60 * seconds + Number(part), 0)
    : Number.NaN;

const UNITS = ['kB', 'MB', 'GB', 'TB'];

export function formatSize(bytes: number): string {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => bytes >= 1000 ** (index + 1)),
  );
  const amount = bytes / 1000 ** (power + 1);
  return `${amount.toLocaleString([], { maximumFractionDigits: amount < 10 ? 1 : 0 })} ${UNITS[power]}`;
}

export const screenName = ({ machine, monitor }: { machine: { name: string }; monitor: number }): string =>
  monitor === 1 ? machine.name : `${machine.name}, monitor ${monitor}`;
