import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import type { Watcher } from '../capabilities/inventory.ts';
import { listVms, splitLongList } from './lists.ts';
import type { Observer } from './observer/observer.ts';
import type { VBoxManage } from './program.ts';

export const POLL_INTERVAL_MS = 1500;
/** The long list takes a twentieth of the time at most. */
const LONG_LIST_REST = 20;

/** VBoxManage has no events. While its files can be watched it is not run, and VirtualBox's service may sleep. */
export async function pollVms(
  vboxmanage: VBoxManage,
  observer: Observer,
  watcher: Watcher,
  lifetime: Lifetime,
): Promise<void> {
  let compareLists = listComparer(vboxmanage);
  for (let first = true; !lifetime.ended; first = false) {
    if ((await observer.registryChanged()) || first || !observer.sees) {
      const entries = await observer.list();
      if (lifetime.ended) return;
      watcher.listed(entries);
      if (observer.sees || entries.length === 0) compareLists = listComparer(vboxmanage);
      else for (const id of await compareLists()) watcher.changed(id);
    }
    for (const id of await observer.changes()) watcher.changed(id);
    await pause(POLL_INTERVAL_MS, lifetime);
  }
}

/** For a VirtualBox whose files cannot be read. The lists take no lock, but describing a VM then does. */
function listComparer(vboxmanage: VBoxManage): () => Promise<string[]> {
  let running: ReadonlySet<string> | undefined;
  let blocks: ReadonlyMap<string, string> | undefined;
  let changing: string[] = [];
  let restUntil = 0;
  return async () => {
    const now = new Set((await listVms(vboxmanage, 'runningvms')).map(({ id }) => id));
    const before = running ?? now;
    const changed = [...before, ...now].filter((id) => before.has(id) !== now.has(id));
    running = now;

    const began = performance.now();
    if (began < restUntil) return changed;
    const latest = splitLongList(await vboxmanage.run(['list', '--long', 'vms']).catch(() => ''));
    restUntil = began + (performance.now() - began) * LONG_LIST_REST;
    const differing = [...latest.keys()].filter((id) => (blocks ?? latest).get(id) !== latest.get(id));
    // A stopped VM that someone is still changing is left alone, lest the lock fail their next command.
    changed.push(
      ...differing.filter((id) => now.has(id)),
      ...changing.filter((id) => !differing.includes(id)),
    );
    [blocks, changing] = [latest, differing.filter((id) => !now.has(id))];
    return changed;
  };
}
