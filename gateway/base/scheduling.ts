import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../protocol/events/lifetime.ts';

/** Runs jobs in order, a few at a time, and none before `run` has returned. */
export class Limiter {
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(width: number) {
    this.#free = width;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    await new Promise<void>((resolve) => {
      if (this.#free === 0) return void this.#waiting.push(resolve);
      this.#free--;
      resolve();
    });
    try {
      return await job();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}

/** Callers share the next run: each gets a result that was begun after it asked, and runs never overlap. */
export function coalesce<T>(job: () => Promise<T>): () => Promise<T> {
  const limiter = new Limiter(1);
  let next: Promise<T> | undefined;
  return () => {
    next ??= limiter.run(() => {
      next = undefined;
      return job();
    });
    return next;
  };
}

/** Resolves after the time, at the end of the lifetime, or when `sooner` settles. */
export function pause(ms: number, lifetime: Lifetime, sooner?: Promise<unknown>): Promise<void> {
  const wait = lifetime.child();
  const end = () => wait.end();
  const timer = setTimeout(end, ms);
  sooner?.then(end, end);
  wait.add(() => clearTimeout(timer));
  return new Promise((resolve) => wait.add(resolve));
}

/** Tries again after each delay, for as long as the failure is one that passes. */
export async function retry<T>(
  attempt: () => Promise<T>,
  delaysMs: readonly number[],
  passes: (error: unknown) => boolean,
): Promise<T> {
  for (const delay of delaysMs) {
    try {
      return await attempt();
    } catch (error) {
      if (!passes(error)) throw error;
      await sleep(delay);
    }
  }
  return attempt();
}
