import type { Lifetime } from '../../protocol/events/lifetime.ts';

/** Runs `work` at an interval until the lifetime ends. It does not keep the process alive. */
export function repeat(lifetime: Lifetime, intervalMs: number, work: () => unknown): void {
  const timer = setInterval(work, intervalMs).unref();
  lifetime.add(() => clearInterval(timer));
}
