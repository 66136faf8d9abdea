import type { Power } from '../capabilities/control.ts';
import { follow, launch } from './operations.ts';
import type { WebService } from './service.ts';

const CONSOLE_METHODS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'powerButton',
  reset: 'reset',
} as const;

export const power = (service: WebService): Power => ({
  async apply(id, action, operation) {
    if (action === 'start') await service.inTurn(id, (machine) => launch(machine, operation));
    else if (action === 'save') await service.runTask(id, 'saveState', {}, operation);
    else if (action === 'poweroff') {
      await service.withConsole(id, (console) => follow(console.open('IProgress', 'powerDown'), operation));
    } else await service.withConsole(id, (console) => console.call(CONSOLE_METHODS[action]));
  },
});
