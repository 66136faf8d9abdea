import type { Operation, Power } from '../capabilities/control.ts';
import { needsEmergencyStop, withLoggedCause } from '../error.ts';
import type { Ref } from './logon.ts';
import { follow, launch, withConsole, withMutable } from './operations.ts';
import type { WebService } from './service.ts';

const CONSOLE_METHODS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'powerButton',
  reset: 'reset',
} as const;

/** The most that one call gives, and more than a start that gave up early has written. */
const LOG_BYTES = 32 * 1024;

export const power = (service: WebService): Power => ({
  async apply(id, action, operation) {
    if (action === 'start') await service.inTurn(id, (machine) => start(machine, operation));
    else if (action === 'save') await service.runTask(id, 'saveState', {}, operation);
    else if (action === 'discard') await service.inTurn(id, discard);
    else if (action !== 'poweroff')
      await service.withConsole(id, (console) => console.call(CONSOLE_METHODS[action]));
    // It takes no turn, so as to get past a call that hangs.
    else await service.withMachine(id, (machine) => powerDown(machine, operation));
  },
});

async function start(machine: Ref, operation?: Operation): Promise<void> {
  try {
    await launch(machine, operation);
  } catch (error) {
    throw await withLoggedCause(error, async () => {
      const reply = await machine.call('readLog', { idx: 0, offset: 0, size: LOG_BYTES });
      return Buffer.from(reply.text(), 'base64').toString();
    });
  }
}

const discard = (machine: Ref) =>
  withMutable(machine, (mutable) => mutable.call('discardSavedState', { fRemoveFile: true }));

async function powerDown(machine: Ref, operation?: Operation): Promise<void> {
  try {
    await withConsole(machine, (console) => follow(console.open('IProgress', 'powerDown'), operation));
  } catch (error) {
    if (!needsEmergencyStop(error)) throw error;
    const session = await machine.logon.newSession();
    await machine.openAll('IProgress', 'launchVMProcess', { session: session.id, name: 'emergencystop' });
  }
}
