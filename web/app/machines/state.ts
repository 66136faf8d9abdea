import type { MachineSummary } from '../../../protocol/api/machines.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { isPassing, type VmState } from '../../../protocol/virtualbox/states.ts';
import type { Tone } from '../ui/status.tsx';

const LABELS: Record<VmState, string> = {
  running: 'Running',
  paused: 'Paused',
  gurumeditation: 'Guru meditation',
  teleporting: 'Teleporting',
  teleportingpausedvm: 'Teleporting',
  livesnapshotting: 'Taking a snapshot',
  onlinesnapshotting: 'Taking a snapshot',
  deletingsnapshotlive: 'Deleting a snapshot',
  deletingsnapshotlivepaused: 'Deleting a snapshot',
  poweroff: 'Powered off',
  saved: 'Saved',
  teleported: 'Teleported',
  aborted: 'Aborted',
  'aborted-saved': 'Aborted, state saved',
  starting: 'Starting',
  stopping: 'Stopping',
  saving: 'Saving',
  restoring: 'Restoring',
  teleportingin: 'Awaiting a teleport',
  restoringsnapshot: 'Restoring a snapshot',
  deletingsnapshot: 'Deleting a snapshot',
  settingup: 'Setting up',
  snapshotting: 'Taking a snapshot',
  inaccessible: 'Inaccessible',
  unknown: 'Unknown',
};

function toneOf(state: string): Tone {
  if (state === 'running') return 'success';
  if (state === 'paused' || state.startsWith('aborted')) return 'warning';
  if (state === 'gurumeditation' || state === 'inaccessible') return 'danger';
  return isPassing(state) || /snapshot|teleporting/.test(state) ? 'accent' : 'neutral';
}

/** A machine's state in a person's words. A fixed target has none, as it is never probed. */
export function describeState(machine: MachineSummary): { label: string; tone: Tone } {
  const { kind, state } = machine;
  if (isVm(machine) && machine.awaitsPasswords) return { label: 'Waiting for a password', tone: 'warning' };
  if (kind === 'target') return { label: 'Fixed address', tone: 'neutral' };
  return { label: LABELS[state as VmState] ?? state, tone: toneOf(state) };
}
