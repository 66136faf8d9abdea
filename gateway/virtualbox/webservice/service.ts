import type { WebServiceSettings } from '../../config/settings.ts';
import type { Operation } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { VmTurns } from '../locks.ts';
import type { Ref } from './logon.ts';
import { LogonPool } from './logon-pool.ts';
import { changeSettings, follow, withConsole, withMutable } from './operations.ts';
import type { Fields } from './soap.ts';

/** A vboxwebsrv, and the ways to get hold of one of its VMs. */
export class WebService {
  readonly logons: LogonPool;
  readonly #turns = new VmTurns();

  constructor(settings: WebServiceSettings, timeoutMs?: number) {
    this.logons = new LogonPool(settings, timeoutMs);
  }

  runTask(id: string, method: string, fields: Fields, operation?: Operation): Promise<void> {
    return this.inTurn(id, (machine) =>
      withMutable(machine, (mutable) => follow(mutable.open('IProgress', method, fields), operation, method)),
    );
  }

  change(id: string, change: (mutable: Ref) => Promise<unknown>): Promise<void> {
    return this.inTurn(id, (machine) => changeSettings(machine, change));
  }

  withConsole<T>(id: string, use: (console: Ref) => Promise<T>): Promise<T> {
    return this.inTurn(id, (machine) => withConsole(machine, use));
  }

  inTurn<T>(id: string, use: (machine: Ref) => Promise<T>): Promise<T> {
    return this.#turns.take(id, () => this.withMachine(id, use));
  }

  withMachine<T>(id: string, use: (machine: Ref) => Promise<T>): Promise<T> {
    return this.logons.use(async ({ virtualBox }) =>
      use(await virtualBox.open('IMachine', 'findMachine', { nameOrId: requireUuid(id) })),
    );
  }
}
