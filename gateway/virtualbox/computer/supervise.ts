import type { ChildProcess } from 'node:child_process';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Exit, RunOptions } from './computer.ts';
import { decodeOutput } from './encoding.ts';

export const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
/** A service that the program started may inherit its pipes, and keep them open after it has ended. */
const PIPE_GRACE_MS = 1000;

/** A program, and the process here that has its output. */
interface Started {
  readonly child: ChildProcess;
  /** Also called when it has ended. */
  kill(): void;
  interrupt(): void;
}

/** Starts a program, and sees it to its end as `Computer.run` promises. */
export function supervise(
  options: RunOptions,
  codePage: string | undefined,
  start: () => Started,
): Promise<Exit> {
  const call = new Lifetime();
  const whenAborted = (signal: AbortSignal | undefined, act: () => void) => {
    signal?.addEventListener('abort', act);
    call.add(() => signal?.removeEventListener('abort', act));
  };
  return new Promise<Exit>((resolve, reject) => {
    options.kill.throwIfAborted();
    options.interrupt?.throwIfAborted();
    const { child, kill, interrupt } = start();
    child.on('error', reject);
    call.add(() => {
      kill();
      child.stdout?.destroy();
      child.stderr?.destroy();
    });
    whenAborted(options.kill, () => reject(options.kill.reason));
    whenAborted(options.interrupt, interrupt);

    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    let size = 0;
    const collectIn = (chunks: Buffer[]) => (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_OUTPUT_BYTES) reject(Object.assign(new Error('too much output'), { code: 'ENOBUFS' }));
      else chunks.push(chunk);
    };
    // The pipes are missing when the system had no descriptors left for them.
    child.stdout?.on('data', options.onStdout ?? collectIn(stdout));
    child.stderr?.on('data', collectIn(stderr)).on('data', (chunk) => options.onStderr?.(String(chunk)));

    const text = (chunks: Buffer[]) => decodeOutput(Buffer.concat(chunks), codePage);
    const finish = (status: number | null, signal: string | null) =>
      resolve({ status: status ?? String(signal), stdout: text(stdout), stderr: text(stderr) });
    child.on('close', finish);
    child.on('exit', (status, signal) => {
      const grace = setTimeout(() => setImmediate(finish, status, signal), PIPE_GRACE_MS);
      call.add(() => clearTimeout(grace));
    });
  }).finally(() => call.end());
}
