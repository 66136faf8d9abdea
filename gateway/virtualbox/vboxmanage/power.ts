import type { Power } from '../capabilities/control.ts';
import { asLongCall, type VBoxManage } from './program.ts';
import { closeLeftTeleporter } from './teleporter.ts';

export const POWER_TIMEOUT_MS = 3 * 60_000;

const CONTROL_VERBS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'acpipowerbutton',
  save: 'savestate',
  reset: 'reset',
  poweroff: 'poweroff',
} as const;

export const power = (vboxmanage: VBoxManage): Power => ({
  async apply(id, action, operation) {
    const options = action === 'save' ? asLongCall(operation) : { ...operation, timeoutMs: POWER_TIMEOUT_MS };
    if (action !== 'start')
      return void (await vboxmanage.onVm('controlvm', id, [CONTROL_VERBS[action]], options));
    await closeLeftTeleporter(vboxmanage, id);
    await vboxmanage.onVm('startvm', id, ['--type', 'headless'], options);
  },
});
