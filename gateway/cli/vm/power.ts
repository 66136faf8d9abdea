import type { Command } from 'commander';
import { DEFAULT_SHUTDOWN_SECONDS, MAX_SHUTDOWN_SECONDS } from '../../../protocol/virtualbox/limits.ts';
import { hasReached, POWER_ACTIONS, type PowerAction } from '../../../protocol/virtualbox/states.ts';
import { onEachVm, wholeNumber } from './action.ts';

const WORDS: Record<PowerAction, readonly [description: string, done: string]> = {
  start: ['start VMs', 'started'],
  pause: ['pause VMs', 'paused'],
  resume: ['let paused VMs go on', 'resumed'],
  shutdown: ['press the power button of VMs, and wait until they are off', 'shut down'],
  save: ['save the state of VMs, and stop them', 'saved'],
  reset: ['reset VMs, as their reset button would', 'reset'],
  poweroff: ['pull the plug of VMs', 'powered off'],
  discard: ['drop the saved state of VMs', 'saved state discarded'],
};

export function addPowerCommands(vm: Command): void {
  for (const action of POWER_ACTIONS) {
    const [description, done] = WORDS[action];
    const command = vm.command(action).description(description);
    if (action === 'shutdown') {
      const seconds = wholeNumber(1, MAX_SHUTDOWN_SECONDS);
      command.option('--timeout <seconds>', 'how long to wait', seconds, DEFAULT_SHUTDOWN_SECONDS);
    }
    onEachVm(
      command,
      done,
      ({ api }, { id }, { timeout }: { timeout?: number }) =>
        api.request('POST /api/machines/:id/power', { id, body: { action, timeoutSeconds: timeout } }),
      { together: action === 'shutdown', skips: ({ state }) => hasReached(action, state) },
    );
  }
}
