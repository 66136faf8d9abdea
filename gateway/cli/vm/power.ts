import type { Command } from 'commander';
import { POWER_ACTIONS, type PowerAction } from '../../../protocol/virtualbox/states.ts';
import { onEachVm } from './action.ts';

const WORDS: Record<PowerAction, readonly [description: string, done: string]> = {
  start: ['start VMs', 'started'],
  pause: ['pause VMs', 'paused'],
  resume: ['let paused VMs go on', 'resumed'],
  shutdown: ['press the power button of VMs', 'pressed'],
  save: ['save the state of VMs, and stop them', 'saved'],
  reset: ['reset VMs, as their reset button would', 'reset'],
  poweroff: ['pull the plug of VMs', 'powered off'],
  discard: ['drop the saved state of VMs', 'saved state discarded'],
};

export function addPowerCommands(vm: Command): void {
  for (const action of POWER_ACTIONS) {
    const [description, done] = WORDS[action];
    onEachVm(vm.command(action).description(description), done, ({ api }, { id }) =>
      api.request('POST /api/machines/:id/power', { id, body: { action } }),
    );
  }
}
