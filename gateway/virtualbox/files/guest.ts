import type { GuestLogon } from '../../../protocol/api/files.ts';
import { guestNotRunning } from '../../../protocol/failures/files.ts';
import { requireLogon } from '../../../protocol/files/logon.ts';
import { guestPath } from '../../../protocol/files/paths.ts';
import type { GuestFiles } from '../capabilities/files.ts';
import { capabilityOf } from '../capability.ts';
import { guestReportOf } from '../routes/guest-report.ts';
import type { Vm } from '../vm.ts';

/** Looks again before it refuses: the VM may have been started a moment ago. */
export async function requireRunning(vm: Vm): Promise<void> {
  if (vm.info.state !== 'running' && !vm.busy) await vm.observe();
  if (vm.info.state !== 'running') throw guestNotRunning.error();
}

export async function logOn(vm: Vm, logon: GuestLogon): Promise<GuestFiles> {
  const files = capabilityOf(vm.host, 'files');
  requireLogon(logon);
  await requireRunning(vm);
  return files.logOn(vm.uuid, logon);
}

/** The VM's type is only what its maker chose, so the guest's own word comes first. */
export const runsWindows = async (vm: Vm): Promise<boolean> =>
  /windows/i.test((await guestReportOf(vm)).system ?? vm.info.osType);

export const folderOrStart = async (
  vm: Vm,
  guest: GuestFiles,
  folder: string | undefined,
): Promise<string> => (folder === undefined ? guest.startFolder(await runsWindows(vm)) : guestPath(folder));
