import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { isKind, VirtualBoxError } from './error.ts';

export const MAX_CALLS_WAITING_PER_VM = 32;
const LOCK_RETRY_DELAYS_MS = [100, 300, 900];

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

/** Even reading a VM locks it, so calls for one VM take turns. */
export class VmTurns {
  readonly #queues = new Map<string, { readonly limiter: Limiter; length: number }>();

  async take<T>(id: string, job: () => Promise<T>): Promise<T> {
    const queue = this.#queues.get(id) ?? { limiter: new Limiter(1), length: 0 };
    if (queue.length > MAX_CALLS_WAITING_PER_VM) {
      throw new VirtualBoxError('locked', 'Too many requests are waiting for this VM.', 'Try again shortly.');
    }
    this.#queues.set(id, queue);
    queue.length++;
    try {
      return await queue.limiter.run(job);
    } finally {
      if (--queue.length === 0) this.#queues.delete(id);
    }
  }
}

/** Other programs take the same brief locks, and a stopped VM stays locked until its process is gone. */
export async function retryWhileLocked<T>(attempt: () => Promise<T>): Promise<T> {
  for (const delay of LOCK_RETRY_DELAYS_MS) {
    try {
      return await attempt();
    } catch (error) {
      if (!isKind(error, 'locked')) throw error;
      await sleep(delay);
    }
  }
  return attempt();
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
