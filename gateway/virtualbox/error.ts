import type { Problem } from '../../protocol/virtualbox/api.ts';
import { HttpError } from '../core/http/http-error.ts';

const KINDS = {
  'not-found': [404, 'Check that it still exists: it may have been removed or renamed.'],
  'wrong-state': [409, "Check the VM's state, wait for any change to finish, and try again."],
  locked: [409, 'Close whatever else is changing this VM, such as its settings window, and try again.'],
  inaccessible: [409, "Restore the VM's settings file, or remove it with `VBoxManage unregistervm`."],
  unreachable: [502, 'Run `vrdp-web doctor`.'],
  refused: [502, "Check the host's user name and password."],
  timeout: [504, 'Check that the VirtualBox host is responsive; the action may still complete there.'],
  failed: [502, "Correct that and try again. The VM's VBox.log has the details."],
} as const;

type ErrorKind = keyof typeof KINDS;

/** COM result codes, which unlike messages are never translated. */
export const RESULT_CODES = {
  'not-found': 0x80bb0001,
  'wrong-state': 0x80bb0002,
  locked: 0x80bb0007,
  inaccessible: 0x80070005,
  failed: 0x80004005,
} as const;

/** VBOX_E_VM_ERROR and VBOX_E_INVALID_SESSION_STATE: the session that a lock was to share has just ended. */
const LOST_SESSION_CODES = [0x80bb0003, 0x80bb000b];

const WAIT_FOR_VM = 'The VM is starting or stopping. Try again in a moment.';
const CHANGE_SNAPSHOTS = 'Delete other snapshots of this VM first, or restore another one.';

/** Steps for the runtime's status names, which messages quote in every language. */
const STEPS: readonly (readonly [RegExp, string])[] = [
  [
    /VERR_VM_DRIVER|vboxdrv|rc=-1908/,
    "Load VirtualBox's kernel driver; on Linux, run `sudo /sbin/vboxconfig`.",
  ],
  [
    /VERR_(VMX|SVM|NEM)_/,
    'Enable hardware virtualisation in the firmware, and stop other hypervisors such as KVM.',
  ],
  [/VERR_PDM_MEDIA_LOCKED/, 'The guest has locked the drive: eject the disc there, or force the change.'],
  [/VERR_DISK_FULL/, "Free some space on the host's disk."],
  [/VERR_NO_(LOW_)?MEMORY|HostMemoryLow/, "Stop another VM, or reduce this one's memory."],
  [/VERR_NET_/, 'Check the address and port, and any firewall on the way.'],
  [/VERR_SSM_/, 'The state does not match the VM: its hardware settings and disks must be the same.'],
  [/VERR_(FILE|PATH)_NOT_FOUND/, 'Restore the missing file, or detach it from the VM.'],
];

const MAX_MESSAGE_LENGTH = 2000;

export class VirtualBoxError extends HttpError {
  override name = 'VirtualBoxError';
  readonly kind: ErrorKind;

  constructor(kind: ErrorKind, message: string, nextStep?: string) {
    const [status, usualStep] = KINDS[kind];
    const step = nextStep ?? STEPS.find(([pattern]) => pattern.test(message))?.[1] ?? usualStep;
    super(status, message.slice(0, MAX_MESSAGE_LENGTH), step);
    this.kind = kind;
  }

  /** From what VirtualBox said, and the API call that it said it of, if known. The code may be signed. */
  static reported(resultCode: number, message: string, call = ''): VirtualBoxError {
    const code = resultCode >>> 0;
    if (isBetweenSessions(code, message, call)) return new VirtualBoxError('locked', message, WAIT_FOR_VM);
    // Of a snapshot, the same code means that the tree does not allow it, which waiting never cures.
    if (code === RESULT_CODES.locked && /snapshot/i.test(call))
      return new VirtualBoxError('wrong-state', message, CHANGE_SNAPSHOTS);
    const [kind = 'failed'] = Object.entries(RESULT_CODES).find(([, each]) => each === code) ?? [];
    return new VirtualBoxError(kind as ErrorKind, message);
  }
}

/**
 * While a VM's process comes or goes, its objects are "not ready" and only that process may lock it. Both
 * have the code of an inaccessible VM. The words may be translated, but a call's name and `PID=` are not.
 */
function isBetweenSessions(code: number, message: string, call: string): boolean {
  if (code === RESULT_CODES.inaccessible) return /not ready|\bPID=/.test(message) || /^COMGETTER/.test(call);
  return LOST_SESSION_CODES.includes(code) && /lockMachine/i.test(call);
}

export const isKind = (error: unknown, ...kinds: ErrorKind[]): error is VirtualBoxError =>
  error instanceof VirtualBoxError && kinds.includes(error.kind);

/** What a browser may be told of an error. */
export const toProblem = (error: unknown): Problem =>
  error instanceof HttpError
    ? { message: error.message, nextStep: error.nextStep }
    : { message: 'The gateway met an error of its own.', nextStep: 'Its log has the details.' };
