import { hostSilent } from '../../../protocol/failures/virtualbox.ts';
import { type Operation, TASK_TIMEOUT_MS } from '../capabilities/control.ts';
import { isHostLost, reported } from '../error.ts';
import { retryWhileLocked } from '../locks.ts';
import type { Ref } from './logon.ts';

const PROGRESS_WAIT_MS = 500;

/** For a setting that some versions or builds lack. A lost host is still an error. */
export const otherwise =
  <T>(fallback: T) =>
  (error: unknown): T => {
    if (isHostLost(error)) throw error;
    return fallback;
  };

/** Gives `use` the session that `lock` has tied to a VM, and unlocks it afterwards. */
async function withSession<Locked, T>(
  machine: Ref,
  lock: (session: string) => Promise<Locked>,
  use: (session: Ref, locked: Locked) => Promise<T>,
): Promise<T> {
  const session = await machine.logon.newSession();
  const locked = await retryWhileLocked(() => lock(session.id));
  // Unlocking fails when the VM's process has ended, and taken the lock with it.
  const unlock = () => session.call('unlockMachine').catch(() => {});
  try {
    const result = await use(session, locked);
    await unlock();
    return result;
  } catch (error) {
    if (!isHostLost(error)) await unlock();
    throw error;
  }
}

/** A shared lock joins a running VM's session, and becomes a write lock on a stopped VM. */
const withLock = <T>(machine: Ref, use: (session: Ref) => Promise<T>): Promise<T> =>
  withSession(machine, (session) => machine.call('lockMachine', { session, lockType: 'Shared' }), use);

export const withConsole = <T>(machine: Ref, use: (console: Ref) => Promise<T>): Promise<T> =>
  withLock(machine, async (session) => use(await session.open('IConsole', 'getConsole')));

export const withMutable = <T>(machine: Ref, use: (mutable: Ref) => Promise<T>): Promise<T> =>
  withLock(machine, async (session) => use(await session.open('IMachine', 'getMachine')));

/** Unlocking discards the changes if any of them fails. */
export const changeSettings = (machine: Ref, change: (mutable: Ref) => Promise<unknown>): Promise<void> =>
  withMutable(machine, async (mutable) => {
    await change(mutable);
    await mutable.call('saveSettings');
  });

export const launch = (machine: Ref, operation?: Operation): Promise<void> =>
  withSession(
    machine,
    (session) => machine.open('IProgress', 'launchVMProcess', { session, name: 'headless' }),
    (_, progress) => follow(progress, operation),
  );

/** Waits for the end of an `IProgress`, and throws its error, as one of `call`. */
export async function follow(
  pending: Ref | Promise<Ref>,
  { signal, progress: report }: Operation = {},
  call?: string,
): Promise<void> {
  const progress = await pending;
  let percent = 0;
  let advanced = performance.now();
  while (!(await progress.is('completed'))) {
    // It refuses while it is at a step that cannot be cancelled.
    if (signal?.aborted) await progress.call('cancel').catch(otherwise(undefined));
    const now = Number(await progress.get('percent'));
    if (now > percent) {
      [percent, advanced] = [now, performance.now()];
      report?.(percent);
    } else if (performance.now() - advanced > TASK_TIMEOUT_MS) {
      throw hostSilent.error({ source: 'VirtualBox', seconds: TASK_TIMEOUT_MS / 1000 });
    }
    await progress.call('waitForCompletion', { timeout: PROGRESS_WAIT_MS });
  }
  const code = Number(await progress.get('resultCode'));
  if (code === 0) return;
  const [info] = await progress.openAll('IVirtualBoxErrorInfo', 'getErrorInfo');
  const text = await info?.get('text');
  throw reported(code, text || `VirtualBox failed with code 0x${(code >>> 0).toString(16)}.`, call);
}
