import { consoleNeedsAdministrator } from '../../../protocol/failures/display.ts';
import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { vmEncrypted } from '../../../protocol/failures/passwords.ts';
import * as failures from '../../../protocol/failures/virtualbox.ts';
import {
  isLive,
  isSaved,
  isStopped,
  type PowerAction,
  powerActionsIn,
  type VmState,
} from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import type { Operation } from '../capabilities/control.ts';
import { requireReachable } from '../capability.ts';
import { hasCode } from '../error.ts';
import { START_TASK, type Vm, type VmTask } from '../vm.ts';

export const SHUTDOWN_TASK = 'power.shutdown';

const POWER_OFF_RETRY_MS = 500;
const SHUTDOWN_LOOK_MS = 500;
/** Those that may start a stopped VM. A cure resumes the one that it has saved. */
const STARTING_TASKS = [START_TASK, 'teleport', 'cure', 'snapshot.restore'];

/** `goals` are the states that show an action to have worked. */
const ACTIONS: Record<PowerAction, { label: string; goals: readonly VmState[] }> = {
  start: { label: 'Starting', goals: ['running'] },
  pause: { label: 'Pausing', goals: ['paused'] },
  resume: { label: 'Resuming', goals: ['running'] },
  shutdown: { label: 'Pressing the power button', goals: [] },
  save: { label: 'Saving the state', goals: ['saved'] },
  reset: { label: 'Resetting', goals: [] },
  poweroff: { label: 'Powering off', goals: ['poweroff', 'aborted'] },
  discard: { label: 'Discarding the saved state', goals: ['poweroff'] },
};

export const powerTask = (vm: Vm, action: PowerAction): VmTask => ({
  kind: `power.${action}`,
  label: ACTIONS[action].label,
  forced: action === 'poweroff',
  run(_, operation) {
    if (action === 'start') return start(vm, false, operation);
    return action === 'poweroff' ? forceOff(vm, operation) : applyPower(vm, action, operation);
  },
});

/**
 * With `mayCure`, it first gives the VM a display if it lacks one. Without, the VM starts all the same, which
 * released scripts count on. Its result says whether there is a console, and why not.
 */
export const startWithConsoleTask = (vm: Vm, mayCure: boolean): VmTask => ({
  ...powerTask(vm, 'start'),
  async run(_, operation) {
    await start(vm, mayCure, operation);
    await vm.refresh();
    const { obstacle } = vm;
    const why = obstacle?.cure?.withStart && !mayCure ? consoleNeedsAdministrator() : obstacle;
    return { console: !why, ...(why && { reason: `${why.message} ${why.nextStep}` }) };
  },
});

/** Presses the power button, and lasts until the VM is off. Cancelling ends only the wait. */
export const shutdownTask = (vm: Vm, seconds: number): VmTask => ({
  kind: SHUTDOWN_TASK,
  label: 'Shutting down',
  parameters: { timeoutSeconds: seconds },
  cancellable: true,
  async run(_, { signal }) {
    await applyPower(vm, 'shutdown');
    const deadline = performance.now() + seconds * 1000;
    while (!(await hasStopped(vm))) {
      if (performance.now() > deadline) {
        requireReachable(vm.host);
        throw failures.stillRunning.error({ name: vm.info.name, seconds });
      }
      await pause(SHUTDOWN_LOOK_MS, vm.lifetime);
      signal?.throwIfAborted();
      if (vm.lifetime.ended) throw failures.noSuchVm.error();
    }
    const { name, state } = vm.info;
    if (state !== 'poweroff') throw failures.notShutDown.error({ name, state });
  },
});

/** A VM's log tells of its end before VirtualBox does, which alone knows whether that was clean. */
async function hasStopped(vm: Vm): Promise<boolean> {
  if (!vm.host.problem) await vm.observe();
  if (isStopped(vm.info.state)) await vm.refresh();
  return isStopped(vm.info.state);
}

export async function applyPower(vm: Vm, action: PowerAction, operation?: Operation): Promise<void> {
  const { goals } = ACTIONS[action];
  const before = vm.info.state;
  try {
    await vm.attempt(
      () => vm.host.backend.power.apply(vm.uuid, action, operation),
      () => !goals.includes(before) && goals.includes(vm.info.state),
    );
  } catch (error) {
    const { name, state } = vm.info;
    if (state === 'inaccessible') throw whyInaccessible(vm);
    const refused = hasCode(error, 'wrong-state', 'locked') && state !== 'unknown';
    throw refused && !powerActionsIn(state).includes(action)
      ? failures.wrongState.error({ name, state })
      : error;
  }
}

export async function start(vm: Vm, mayCure: boolean, operation: Operation): Promise<void> {
  await vm.refresh();
  const { name, state } = vm.info;
  if (state === 'paused') throw failures.alreadyStarted.error({ name });
  if (isLive(state)) throw failures.alreadyRunning.error({ name });
  if (state === 'inaccessible') throw whyInaccessible(vm);
  await vm.screen.prepareStart(mayCure);
  try {
    await applyPower(vm, 'start', operation);
  } catch (error) {
    throw hasCode(error, 'virtualbox-failed') && isSaved(state) ? blameSavedState(error) : error;
  }
}

const whyInaccessible = ({ info }: Vm) =>
  (info.awaitsPasswords ? vmEncrypted : failures.inaccessible).error();

/** Only where VirtualBox has named it: the advice to discard it loses the guest's memory. */
function blameSavedState(error: FailureError): FailureError {
  const { message: reason, params } = error.failure;
  if (/VERR_SSM_|\.sav'/.test(reason)) return failures.savedStateBroken.error({ reason });
  const path = isFailure(error, failures.fileNotFound) ? /'(.+?)'/.exec(reason)?.[1] : params?.path;
  return path ? failures.savedStateLacksFile.error({ path }) : error;
}

/** VirtualBox refuses while it saves or snapshots the VM, so this insists for as long as another task runs. */
async function forceOff(vm: Vm, operation: Operation): Promise<void> {
  const others = () => vm.tasks.filter(({ kind }) => kind !== 'power.poweroff');
  if (vm.tasks.length === 1) return applyPower(vm, 'poweroff', operation);
  const mayYetRun = () => others().some(({ kind }) => STARTING_TASKS.includes(kind));
  while (others().length > 0) {
    if (!isLive(vm.info.state) && !mayYetRun()) return;
    try {
      return await vm.host.backend.power.apply(vm.uuid, 'poweroff', operation);
    } catch (error) {
      if (!(error instanceof FailureError) || vm.lifetime.ended) throw error;
      await pause(POWER_OFF_RETRY_MS, vm.lifetime);
    }
  }
  await vm.refresh();
  if (!isStopped(vm.info.state)) await applyPower(vm, 'poweroff', operation);
}
