import { tooManyCalls } from '../../protocol/failures/virtualbox.ts';
import { Limiter, retry } from '../base/scheduling.ts';
import { hasCode } from './error.ts';

const MAX_CALLS_WAITING_PER_VM = 32;
const LOCK_RETRY_DELAYS_MS = [100, 300, 900];
const AFTER_STOP_DELAYS_MS = Array<number>(9).fill(0);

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

const isLocked = (error: unknown) => hasCode(error, 'locked');

/** Other programs take the same brief locks, and a stopped VM stays locked until its process is gone. */
export const retryWhileLocked = <T>(attempt: () => Promise<T>): Promise<T> =>
  retry(attempt, LOCK_RETRY_DELAYS_MS, isLocked);

/** For what follows a stop. Each call waits for a lock by itself, but not for as long as a VM's process may take to end. */
export const onceUnlocked = <T>(work: () => Promise<T>): Promise<T> =>
  retry(work, AFTER_STOP_DELAYS_MS, isLocked);
