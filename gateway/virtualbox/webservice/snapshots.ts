import type { Snapshots } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { follow, withMutable } from './operations.ts';
import type { WebService } from './service.ts';

export const snapshots = (service: WebService): Snapshots => ({
  take(id, { name, description = '' }, operation) {
    return service.runTask(id, 'takeSnapshot', { name, description, pause: true }, operation);
  },

  edit(id, snapshot, { name, description }) {
    return service.inTurn(id, async (machine) => {
      const found = await machine.open('ISnapshot', 'findSnapshot', { nameOrId: requireUuid(snapshot) });
      if (name !== undefined) await found.call('setName', { name });
      if (description !== undefined) await found.call('setDescription', { description });
    });
  },

  restore(id, snapshot, operation) {
    return service.inTurn(id, async (machine) => {
      const found = await machine.open('ISnapshot', 'findSnapshot', { nameOrId: requireUuid(snapshot) });
      await withMutable(machine, (mutable) =>
        follow(mutable.open('IProgress', 'restoreSnapshot', { snapshot: found.id }), operation),
      );
    });
  },

  async delete(id, snapshot, operation) {
    await service.runTask(id, 'deleteSnapshot', { id: requireUuid(snapshot) }, operation);
  },
});
