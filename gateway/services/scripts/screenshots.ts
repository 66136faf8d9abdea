import { noSuchMonitor } from '../../../protocol/failures/display.ts';
import { notRunning } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { coalesce } from '../../base/scheduling.ts';
import { SHUTDOWN_TASK } from '../../virtualbox/actions/power.ts';
import { requireReachable } from '../../virtualbox/capability.ts';
import type { Vm } from '../../virtualbox/vm.ts';

/** By VM and monitor. All who wait share the next screenshot, so nobody can fill the host's queue. */
const takers = new WeakMap<Vm, (() => Promise<Uint8Array>)[]>();

/** Exact at once, and with no remote display too. */
export function askVirtualBox(vm: Vm, monitor: number): Promise<Uint8Array> {
  const byMonitor = takers.get(vm) ?? [];
  takers.set(vm, byMonitor);
  byMonitor[monitor] ??= coalesce(() => vm.host.screenshots.run(() => take(vm, monitor)));
  return byMonitor[monitor]();
}

async function take(vm: Vm, monitor: number): Promise<Uint8Array> {
  requireReachable(vm.host);
  // Behind a task it would hold up the other VMs' too. A shutdown only waits, and one wants to see for what.
  if (vm.tasks.some(({ kind }) => kind !== SHUTDOWN_TASK)) vm.requireIdle();
  if (!isLive(vm.info.state)) throw notRunning.error();
  if (monitor > vm.info.monitors) throw noSuchMonitor.error({ monitor });
  return vm.host.backend.display.screenshot(vm.uuid, { monitor });
}
