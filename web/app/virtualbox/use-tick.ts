import { useEffect, useState } from 'preact/hooks';

/** A number that grows at an interval while the page is in sight, for what the gateway sends no event of. */
export function useTick(intervalMs: number | undefined): number {
  const [tick, setTick] = useState(0);
  useEffect(() => {
    if (intervalMs === undefined) return undefined;
    const timer = setInterval(() => document.hidden || setTick((count) => count + 1), intervalMs);
    return () => clearInterval(timer);
  }, [intervalMs]);
  return tick;
}
