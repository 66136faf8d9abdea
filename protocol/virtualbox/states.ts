/** States in which a VM has a process and a screen. */
const LIVE_STATES = [
  'running',
  'paused',
  'gurumeditation',
  'teleporting',
  'teleportingpausedvm',
  'livesnapshotting',
  'onlinesnapshotting',
  'deletingsnapshotlive',
  'deletingsnapshotlivepaused',
] as const;

/** States in which a VM has no process, and can be started. */
const STOPPED_STATES = ['poweroff', 'saved', 'teleported', 'aborted', 'aborted-saved'] as const;

/** States that end by themselves. */
const PASSING_STATES = [
  'starting',
  'stopping',
  'saving',
  'restoring',
  'teleportingin',
  'restoringsnapshot',
  'deletingsnapshot',
  'settingup',
  'snapshotting',
] as const;

/** In `showvminfo`'s spelling, and `inaccessible` for a VM that VirtualBox cannot read. */
export const VM_STATES = [
  ...LIVE_STATES,
  ...STOPPED_STATES,
  ...PASSING_STATES,
  'inaccessible',
  'unknown',
] as const;

export type VmState = (typeof VM_STATES)[number];

const among = (states: readonly string[]) => (state: string) => states.includes(state);

export const isLive = among(LIVE_STATES);
/** The VM has a screen, but its processor stands still. */
export const isPaused = among([
  'paused',
  'gurumeditation',
  'teleportingpausedvm',
  'onlinesnapshotting',
  'deletingsnapshotlivepaused',
]);
export const isStopped = among(STOPPED_STATES);
export const isSaved = among(['saved', 'aborted-saved']);
export const isPassing = among(PASSING_STATES);
/** A state that lasts until someone, or the guest, does something. */
export const isSettled = among([
  ...STOPPED_STATES,
  'running',
  'paused',
  'gurumeditation',
  'inaccessible',
  'unknown',
]);

export const TELEPORT_TARGET_STATES: readonly VmState[] = ['poweroff', 'aborted', 'teleported'];

/** `shutdown` presses the ACPI power button; `poweroff` pulls the plug; `discard` drops a saved state. */
export const POWER_ACTIONS = [
  'start',
  'pause',
  'resume',
  'shutdown',
  'save',
  'reset',
  'poweroff',
  'discard',
] as const;

export type PowerAction = (typeof POWER_ACTIONS)[number];

/** The actions that can be asked for in a state. */
export function powerActionsIn(state: string): readonly PowerAction[] {
  if (isStopped(state)) return isSaved(state) ? ['start', 'discard'] : ['start'];
  if (state === 'running') return ['pause', 'shutdown', 'save', 'reset', 'poweroff'];
  if (state === 'paused') return ['resume', 'save', 'poweroff'];
  return isLive(state) || ['starting', 'restoring', 'saving', 'teleportingin'].includes(state)
    ? ['poweroff']
    : [];
}

/** Whether an action on many VMs has nothing to do for one in this state. */
export function hasReached(action: PowerAction, state: string): boolean {
  if (action === 'start') return state === 'running';
  if (action === 'discard') return !isSaved(state) && (isStopped(state) || isLive(state));
  return isStopped(state) || state === { pause: 'paused', resume: 'running' }[action as string];
}
