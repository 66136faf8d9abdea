export type { VmSummary } from '../api/machines.ts';
export type { Task } from '../api/tasks.ts';
export type {
  Drive,
  HostSummary,
  IsoImage,
  IsoLibrary,
  PowerRequest,
  SerialPort,
  Snapshot,
  SnapshotRequest,
  UsbSettings,
  VmDetails,
} from '../api/virtualbox.ts';
export { isVm } from './is-vm.ts';
export { DEFAULT_TELEPORT_PORT, MAX_SNAPSHOT_DESCRIPTION, MAX_SNAPSHOT_NAME } from './limits.ts';

export interface Problem {
  readonly message: string;
  readonly nextStep: string;
}
