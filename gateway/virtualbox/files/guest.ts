import type { GuestLogon } from '../../../protocol/api/files.ts';
import { guestNotRunning } from '../../../protocol/failures/files.ts';
import { requireLogon } from '../../../protocol/files/logon.ts';
import { guestPath } from '../../../protocol/files/paths.ts';
import { pause } from '../../base/scheduling.ts';
import { machineLock } from '../../core/tasks/tasks.ts';
import type { GuestFiles } from '../capabilities/files.ts';
import { capabilityOf } from '../capability.ts';
import { guestReportOf } from '../routes/guest-report.ts';
import { START_TASK, type Vm } from '../vm.ts';

const WAKING_MS = 5000;

/** Looks again before it refuses: the VM may have been started a moment ago. */
export async function requireRunning(vm: Vm): Promise<void> {
  if (vm.info.state !== 'running' && !vm.busy) await vm.observe();
  if (vm.info.state !== 'running') throw guestNotRunning.error();
}

export async function logOn(vm: Vm, logon: GuestLogon): Promise<GuestFiles> {
  const files = capabilityOf(vm.host, 'files');
  requireLogon(logon);
  await requireRunning(vm);
  await letWake(vm);
  return files.logOn(vm.uuid, logon);
}

/** Additions that find a call waiting when they wake from a saved state take no more until they are restarted. */
async function letWake({ host, id, lifetime }: Vm): Promise<void> {
  const task = host.tasks.latest(machineLock(id));
  if (task?.kind !== START_TASK && task?.kind !== 'snapshot.restore') return;
  const awakeMs = task.endedAt ? Math.abs(Date.now() - Date.parse(task.endedAt)) : 0;
  if (awakeMs < WAKING_MS) await pause(WAKING_MS - awakeMs, lifetime);
}

/** The VM's type is only what its maker chose, so the guest's own word comes first. */
export const runsWindows = async (vm: Vm): Promise<boolean> =>
  /windows/i.test((await guestReportOf(vm)).system ?? vm.info.osType);

export const folderOrStart = async (
  vm: Vm,
  guest: GuestFiles,
  folder: string | undefined,
): Promise<string> => (folder === undefined ? guest.startFolder(await runsWindows(vm)) : guestPath(folder));
