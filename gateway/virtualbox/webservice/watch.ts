import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Watcher } from '../capabilities/inventory.ts';
import type { Logon } from './logon.ts';
import { readEntries } from './vm-info.ts';

/** Well inside a call's time-out. Each wait also keeps the logon and the listener alive. */
const EVENT_WAIT_MS = 5000;

/** Named one by one: the `MachineEvent` wildcard would add every guest property and every lock. */
const INTERESTING = [
  'OnMachineStateChanged',
  'OnMachineDataChanged',
  'OnMachineRegistered',
  'OnSnapshotTaken',
  'OnSnapshotDeleted',
  'OnSnapshotChanged',
  'OnSnapshotRestored',
];

export async function followEvents(logon: Logon, watcher: Watcher, lifetime: Lifetime): Promise<void> {
  const source = await logon.virtualBox.open('IEventSource', 'getEventSource');
  const listener = await source.open('IEventListener', 'createListener');
  const ours = { listener: listener.id };
  // Listening comes before listing, so that no change falls between the two.
  await source.call('registerListener', { ...ours, interesting: INTERESTING, active: false });
  try {
    watcher.listed(await readEntries(logon.virtualBox));
    while (!lifetime.ended) {
      await logon.releaseAllBut(source, listener);
      const [event] = await source.openAll('IEvent', 'getEvent', { ...ours, timeout: EVENT_WAIT_MS });
      if (!event || lifetime.ended) continue;
      const type = await event.get('type');
      const id = await event.as('IMachineEvent').get('machineId');
      await source.call('eventProcessed', { ...ours, event: event.id });
      if (type === 'OnMachineRegistered') watcher.listed(await readEntries(logon.virtualBox));
      else watcher.changed(id);
    }
  } catch (error) {
    // VirtualBox drops a listener that nobody reads, so a failure needs no tidying.
    if (lifetime.ended) return;
    throw error;
  }
  await source.call('unregisterListener', ours);
}
