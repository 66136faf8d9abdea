import type { Discs } from '../capabilities/control.ts';
import type { FolderEntry } from '../computer/computer.ts';
import { follow } from './operations.ts';
import type { WebService } from './service.ts';

/** By the numbers of `FsObjType`. Links are left out: they could lead out of the folder. */
const ENTRY_KINDS: Readonly<Record<string, FolderEntry['kind']>> = { 4: 'folder', 6: 'file' };

export const discs = (service: WebService): Discs => ({
  listFolder(path) {
    return service.logons.use(async ({ virtualBox }) => {
      const appliance = await virtualBox.open('IAppliance', 'createAppliance');
      const explorer = await appliance.open('IVFSExplorer', 'createVFSExplorer', { URI: `file://${path}` });
      await follow(explorer.open('IProgress', 'update'));
      const list = await explorer.call('entryList');
      const [types, sizes] = [list.texts('types'), list.texts('sizes')];
      return list.texts('names').flatMap((name, index) => {
        const kind = ENTRY_KINDS[types[index] ?? ''];
        return kind ? { name, kind, bytes: Number(sizes[index] ?? 0) } : [];
      });
    });
  },

  mount(id, { controller, port, device }, iso, force) {
    return service.change(id, async (mutable) => {
      const image = { location: iso ?? '', deviceType: 'DVD', accessMode: 'ReadOnly', forceNewUuid: false };
      const medium =
        iso === null ? '' : (await mutable.logon.virtualBox.open('IMedium', 'openMedium', image)).id;
      await mutable.call('mountMedium', { name: controller, controllerPort: port, device, medium, force });
    });
  },
});
