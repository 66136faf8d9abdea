import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import {
  driverMissing,
  fileMissing,
  fileNotFound,
  reportedFailure,
} from '../../../protocol/failures/virtualbox.ts';
import type { Power } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { needsEmergencyStop, withLoggedCause } from '../error.ts';
import { retryWhileLocked } from '../locks.ts';
import { asLongCall, type CallOptions, type VBoxManage } from './program.ts';
import { closeLeftTeleporter } from './teleporter.ts';

const POWER_TIMEOUT_MS = 3 * 60_000;

const CONTROL_VERBS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'acpipowerbutton',
  reset: 'reset',
} as const;

export const power = (vboxmanage: VBoxManage): Power => ({
  async apply(id, action, operation) {
    const options = { ...operation, timeoutMs: POWER_TIMEOUT_MS };
    if (action === 'start') await start(vboxmanage, id, options);
    else if (action === 'discard') await vboxmanage.onVm('discardstate', id, []);
    else if (action === 'save') await vboxmanage.onVm('controlvm', id, ['savestate'], asLongCall(operation));
    else if (action !== 'poweroff') await vboxmanage.onVm('controlvm', id, [CONTROL_VERBS[action]], options);
    else await powerOff(vboxmanage, requireUuid(id), options);
  },
});

/** It takes no turn, so as to get past a call that hangs. */
async function powerOff(vboxmanage: VBoxManage, id: string, options: CallOptions): Promise<void> {
  try {
    await retryWhileLocked(() => vboxmanage.run(['controlvm', id, 'poweroff'], options));
  } catch (error) {
    if (!needsEmergencyStop(error)) throw error;
    await vboxmanage.run(['startvm', id, '--type', 'emergencystop']);
  }
}

async function start(vboxmanage: VBoxManage, id: string, options: CallOptions): Promise<void> {
  await closeLeftTeleporter(vboxmanage, id);
  try {
    await vboxmanage.onVm('startvm', id, ['--type', 'headless'], options);
  } catch (error) {
    if (!(error instanceof FailureError)) throw error;
    if (isFailure(error, fileNotFound)) throw (await findMissingMedium(vboxmanage, id)) ?? error;
    const cause = await withLoggedCause(error, () => vboxmanage.run(['showvminfo', id, '--log', '0']));
    throw vboxmanage.lacksDriver && isFailure(cause, reportedFailure) ? driverMissing.error() : cause;
  }
}

/** Of a disk that it has seen before, VirtualBox says no more than "File not found". */
async function findMissingMedium(vboxmanage: VBoxManage, id: string): Promise<FailureError | undefined> {
  const values = await vboxmanage.showVmInfo(id).catch(() => []);
  const paths = [...values].flatMap(([key, value]) =>
    /-\d+-\d+$/.test(key) && /^(\/|[A-Z]:\\)/i.test(value) ? value : [],
  );
  const versions = await vboxmanage.computer.versions(paths);
  const path = paths.find((_, index) => versions[index] === undefined);
  return path === undefined ? undefined : fileMissing.error({ path });
}
