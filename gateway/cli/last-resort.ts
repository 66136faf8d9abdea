import { Worker } from 'node:worker_threads';

/**
 * Kills this process in so long, unless it has ended. It takes a thread, since the main one runs no timer
 * while it waits for a locked store, a disk, or a log that nobody reads.
 */
export function killAfter(ms: number): void {
  const script = `setTimeout(() => process.kill(process.pid, 'SIGKILL'), ${ms})`;
  new Worker(script, { eval: true, execArgv: [] }).on('error', () => {}).unref();
}
