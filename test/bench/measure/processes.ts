import { readdirSync, readFileSync } from 'node:fs';

const MS_PER_CLOCK_TICK = 10;

/** Empty where the process has ended, or the system is not Linux. */
function procFile(pid: number | string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

const total = (values: number[]) => (values.length > 0 ? values.reduce((a, b) => a + b) : Number.NaN);

const parentOf = (pid: number) => Number(/^PPid:\s+(\d+)/m.exec(procFile(pid, 'status'))?.[1]);

/** The processes of one name, and those that they have forked, which may have taken another. */
export function processFamily(name: string): { parents: number[]; children: number[] } {
  const all = process.platform === 'linux' ? readdirSync('/proc').map(Number).filter(Boolean) : [];
  const named = all.filter((pid) => procFile(pid, 'comm').trim() === name);
  const children = all.filter((pid) => named.includes(parentOf(pid)));
  return { parents: named.filter((pid) => !children.includes(pid)), children };
}

/** User and system time of all threads, or NaN where it cannot be read. */
export function cpuMs(pids: number[], { withChildren = false } = {}): number {
  const stats = pids.map((pid) => procFile(pid, 'stat')).filter(Boolean);
  // proc(5): utime and stime are fields 14 and 15, and those of ended children the next two. The name is field 2.
  const ticks = stats.flatMap((stat) =>
    stat
      .split(') ')
      .at(-1)!
      .split(' ')
      .slice(11, withChildren ? 15 : 13)
      .map(Number),
  );
  return total(ticks) * MS_PER_CLOCK_TICK;
}

/** Resident memory, or NaN. `Pss` counts once what forked processes share, and `Rss` for each. */
export function memoryMegabytes(pids: number[], kind: 'Pss' | 'Rss' | 'Private_Dirty' = 'Pss'): number {
  const line = new RegExp(`^${kind}:\\s+(\\d+)`, 'm');
  const kibibytes = pids.flatMap((pid) => line.exec(procFile(pid, 'smaps_rollup'))?.[1] ?? []);
  return (total(kibibytes.map(Number)) * 1024) / 1e6;
}
