import { setTimeout as sleep } from 'node:timers/promises';
import { tooManyCalls } from '../../protocol/failures/virtualbox.ts';
import { Limiter } from '../base/scheduling.ts';
import { hasCode } from './error.ts';

const MAX_CALLS_WAITING_PER_VM = 32;
const LOCK_RETRY_DELAYS_MS = [100, 300, 900];
const TRIES_AFTER_STOP = 10;

/** Even reading a VM locks it, so calls for one VM take turns. */
export class VmTurns {
  readonly #queues = new Map<string, { readonly limiter: Limiter; length: number }>();

  async take<T>(id: string, job: () => Promise<T>): Promise<T> {
    const queue = this.#queues.get(id) ?? { limiter: new Limiter(1), length: 0 };
    if (queue.length > MAX_CALLS_WAITING_PER_VM) {
      throw tooManyCalls.error();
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
      if (!hasCode(error, 'locked')) throw error;
      await sleep(delay);
    }
  }
  return attempt();
}

/** For what follows a stop. Each call waits for a lock by itself, but not for as long as a VM's process may take to end. */
export async function onceUnlocked(work: () => Promise<void>, tries = TRIES_AFTER_STOP): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (tries === 1 || !hasCode(error, 'locked')) throw error;
    await onceUnlocked(work, tries - 1);
  }
}
