import type { Inventory } from '../capabilities/inventory.ts';
import { moduleOfPack, parseVersion } from '../display/vrde-module.ts';
import { otherwise } from './operations.ts';
import type { WebService } from './service.ts';
import { readDetails, readEntries, readVmInfo } from './vm-info.ts';
import { followEvents } from './watch.ts';

export function inventory(service: WebService): Inventory {
  /** Stands for a VM's details, which cost too many calls to read at each refresh. */
  const eventCounts = new Map<string, number>();
  let watches = 0;
  return {
    about() {
      return service.logons.use(async ({ virtualBox }) => {
        const version = parseVersion(await virtualBox.get('version'));
        const properties = await virtualBox.open('ISystemProperties', 'getSystemProperties');
        const pack = await properties.get('defaultVRDEExtPack').catch(otherwise(''));
        return { version, defaultModule: moduleOfPack(pack, version) };
      });
    },

    list() {
      return service.logons.use(({ virtualBox }) => readEntries(virtualBox));
    },

    watch(watcher, lifetime) {
      watches++;
      eventCounts.clear();
      const changed = (id: string) => {
        eventCounts.set(id, (eventCounts.get(id) ?? 0) + 1);
        watcher.changed(id);
      };
      return service.logons.use((logon) => followEvents(logon, { ...watcher, changed }, lifetime));
    },

    describe(id) {
      const stamp = `${watches}/${eventCounts.get(id) ?? 0}`;
      return service.inTurn(id, async (machine) => ({ ...(await readVmInfo(id, machine)), stamp }));
    },

    details(id) {
      return service.inTurn(id, readDetails);
    },
  };
}
