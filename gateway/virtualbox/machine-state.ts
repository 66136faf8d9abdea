import { VM_STATES, type VmState } from '../../protocol/virtualbox/states.ts';

/** The other states differ from `showvminfo`'s spelling only by their capitals. */
const RENAMED_STATES: Readonly<Record<string, VmState>> = {
  PoweredOff: 'poweroff',
  AbortedSaved: 'aborted-saved',
  Stuck: 'gurumeditation',
  DeletingSnapshotOnline: 'deletingsnapshotlive',
  DeletingSnapshotPaused: 'deletingsnapshotlivepaused',
};

/** From its name in VirtualBox's API and logs. */
export function toVmState(name: string): VmState {
  const spelling = RENAMED_STATES[name] ?? name.toLowerCase();
  return VM_STATES.find((state) => state === spelling) ?? 'unknown';
}
