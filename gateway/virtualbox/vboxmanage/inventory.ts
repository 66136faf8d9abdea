import { createHash } from 'node:crypto';
import { driverMissing } from '../../../protocol/failures/virtualbox.ts';
import { type Inventory, inaccessibleVm } from '../capabilities/inventory.ts';
import { findVrdpPack, parseVersion } from '../display/vrde-module.ts';
import { hasCode } from '../error.ts';
import { withUnshownSettings } from './display.ts';
import { parseDefaultModule, parseVmList } from './lists.ts';
import { parseMachineReadable } from './machine-readable.ts';
import type { VBoxManage } from './program.ts';
import { parseSnapshots } from './snapshot-list.ts';
import { readDetails, readVmInfo } from './vm-info.ts';
import { pollVms } from './watch.ts';

export const inventory = (vboxmanage: VBoxManage): Inventory => ({
  async about() {
    const optional = (...args: string[]) => vboxmanage.run(args).catch(() => '');
    const [version, properties, packs] = await Promise.all([
      optional('--version').then(parseVersion),
      optional('list', 'systemproperties'),
      optional('list', 'extpacks'),
    ]);
    return {
      version,
      warning: vboxmanage.lacksDriver ? driverMissing() : undefined,
      defaultModule: parseDefaultModule(properties, packs, version),
      vrdpPack: findVrdpPack(packs),
    };
  },

  async list() {
    return parseVmList(await vboxmanage.run(['list', 'vms']));
  },

  watch(watcher, lifetime) {
    return pollVms(vboxmanage, watcher, lifetime);
  },

  async describe(id) {
    try {
      const output = await vboxmanage.onVm('showvminfo', id, ['--machinereadable']);
      const values = await withUnshownSettings(vboxmanage, parseMachineReadable(output));
      const details = JSON.stringify([readDetails(values), output.match(/^(Current)?Snapshot.*/gm)]);
      return { ...readVmInfo(id, values), stamp: createHash('sha256').update(details).digest('base64') };
    } catch (error) {
      if (hasCode(error, 'access-denied')) return inaccessibleVm(id);
      throw error;
    }
  },

  async details(id) {
    const values = await vboxmanage.showVmInfo(id);
    if (!values.has('SnapshotName')) return { ...readDetails(values), snapshots: [] };
    const snapshots = parseSnapshots(
      await vboxmanage.onVm('snapshot', id, ['list', '--machinereadable']),
      await vboxmanage.onVm('snapshot', id, ['list']).catch(() => ''),
    );
    return { ...readDetails(values), snapshots };
  },
});
