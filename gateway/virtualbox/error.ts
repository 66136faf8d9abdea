import { FailureError, type FailureMaker, isFailure } from '../../protocol/failures/failure.ts';
import { wrongKeyPassword } from '../../protocol/failures/passwords.ts';
import * as failures from '../../protocol/failures/virtualbox.ts';

/** COM result codes, which unlike messages are never translated. */
const RESULT = {
  objectNotFound: 0x80bb0001,
  invalidVmState: 0x80bb0002,
  vmError: 0x80bb0003,
  invalidObjectState: 0x80bb0007,
  invalidSessionState: 0x80bb000b,
  passwordIncorrect: 0x80bb000d,
  accessDenied: 0x80070005,
};

/** By the runtime's status names, which messages quote in every language. */
const CAUSES: readonly (readonly [RegExp, FailureMaker<'reason'>])[] = [
  [/VERR_(VMX|SVM|NEM)_/, failures.noVirtualisation],
  [/VERR_PDM_MEDIA_LOCKED/, failures.driveLocked],
  [/VERR_DISK_FULL/, failures.diskFull],
  [/VERR_NO_(LOW_)?MEMORY|HostMemoryLow/, failures.lowMemory],
  [/VERR_INTNET_FLT_IF_NOT_FOUND|host networking interface/, failures.noInterface],
  [/VERR_NET_/, failures.networkFailed],
  [/VERR_SSM_/, failures.hardwareDiffers],
  [/VERR_(FILE|PATH)_NOT_FOUND/, failures.fileNotFound],
  [/\.iso' \(VERR_NOT_SUPPORTED\)/i, failures.badImage],
];

/** From what VirtualBox said, and the API call that it said it of, if known. The code may be signed. */
export function reported(resultCode: number, reason: string, call = ''): FailureError {
  if (/VERR_VM_DRIVER|VERR_SUP_DRIVERLESS|rc=-1908/.test(reason)) return failures.driverMissing.error();
  if (resultCode >>> 0 === RESULT.passwordIncorrect) return wrongKeyPassword.error();
  return kindOf(resultCode >>> 0, reason, call).error({ reason });
}

function kindOf(code: number, reason: string, call: string): FailureMaker<'reason'> {
  const cause = CAUSES.find(([pattern]) => pattern.test(reason))?.[1];
  switch (code) {
    case RESULT.objectNotFound:
      return cause ?? failures.notFound;
    case RESULT.invalidVmState:
      return failures.stateRefused;
    case RESULT.invalidObjectState:
      // Of a snapshot, it means that the tree does not allow it, which waiting never cures.
      return /snapshot/i.test(call) ? failures.snapshotRefused : failures.lockedByOther;
    case RESULT.accessDenied:
      // While a VM's process comes or goes, its objects are "not ready" and only that process may lock it.
      return /not ready|\bPID=/.test(reason) || /^COMGETTER/.test(call)
        ? failures.betweenSessions
        : failures.accessDenied;
    case RESULT.vmError:
    case RESULT.invalidSessionState:
      // The session that the lock was to share has just ended.
      if (/lockMachine/i.test(call)) return failures.betweenSessions;
  }
  return cause ?? failures.reportedFailure;
}

/** A VM's process that gives up early says only that its session was closed. Its log has the cause. */
export async function withLoggedCause(error: unknown, readLog: () => Promise<string>): Promise<unknown> {
  if (!isFailure(error, failures.reportedFailure) || error.message.includes('VERR_')) return error;
  const log = await readLog().catch(() => '');
  const cause = [...log.matchAll(/ ERROR \[COM\]: .*? aText=\{(.*VERR_.*)\}, preserve=/g)].at(-1)?.[1];
  // A log in which the VM began to start is that of an earlier run.
  return cause && !log.includes('Console: Machine state changed') ? reported(0, cause) : error;
}

/** A VM that waits for a teleport cannot be powered off, only killed. The state's name is never translated. */
export const needsEmergencyStop = (error: unknown): boolean =>
  isFailure(error, failures.stateRefused) && error.message.includes('TeleportingIn');

export const hasCode = (error: unknown, ...codes: string[]): error is FailureError =>
  error instanceof FailureError && codes.includes(error.failure.code);

/** Nothing more will be learnt from the host for now. */
export const isHostLost = (error: unknown): error is FailureError =>
  hasCode(error, 'host-unreachable', 'host-timeout', 'gateway-unreachable');
