import type { Snapshots } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';

export const snapshots = (vboxmanage: VBoxManage): Snapshots => ({
  async take(id, { name, description }, operation) {
    const args = ['take', name, ...flags({ '--description': description || undefined })];
    await vboxmanage.onVm('snapshot', id, args, asLongCall(operation));
  },

  async edit(id, snapshot, { name, description }) {
    const changes = flags({ '--name': name, '--description': description });
    await vboxmanage.onVm('snapshot', id, ['edit', requireUuid(snapshot), ...changes]);
  },

  async restore(id, snapshot, operation) {
    await vboxmanage.onVm('snapshot', id, ['restore', requireUuid(snapshot)], asLongCall(operation));
  },

  async delete(id, snapshot, operation) {
    await vboxmanage.onVm('snapshot', id, ['delete', requireUuid(snapshot)], asLongCall(operation));
  },
});
