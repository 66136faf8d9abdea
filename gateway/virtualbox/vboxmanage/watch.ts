import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import type { VmEntry, Watcher } from '../capabilities/inventory.ts';
import { parseStateTimes, parseVmList } from './lists.ts';
import type { VBoxManage } from './program.ts';

export const POLL_INTERVAL_MS = 2000;
/** The long list costs VirtualBox far more than the short ones. */
const POLLS_PER_LONG_LIST = 3;

/**
 * VBoxManage has no events. Each poll costs the same few processes however many VMs there are: two lists
 * show what came, went, started or stopped, the long list what paused or resumed, and one VM in rotation
 * is described again for whatever no list shows.
 */
export async function pollVms(program: VBoxManage, watcher: Watcher, lifetime: Lifetime): Promise<void> {
  const optional = (...args: string[]) => program.run(args).catch(() => undefined);
  const registered = new Changes(watcher);
  const running = new Changes(watcher);
  const stateTimes = new Changes(watcher);

  for (let poll = 0; !lifetime.ended; poll++) {
    const [all, live] = await Promise.all([
      program.run(['list', 'vms']).then(parseVmList),
      optional('list', 'runningvms').then((text) => (text === undefined ? undefined : parseVmList(text))),
    ]);
    if (lifetime.ended) return;
    watcher.listed(all);
    registered.compare(namesById(all));
    if (live) running.compare(namesById(live));

    if (poll % POLLS_PER_LONG_LIST === 0 && live && live.length > 1) {
      const text = await optional('list', '--long', 'runningvms');
      if (text !== undefined) stateTimes.compare(parseStateTimes(text));
    }
    await pause(POLL_INTERVAL_MS, lifetime);
  }
}

/** An imitated entry adds to the real one, so that it cannot hide that one's coming or going. */
function namesById(entries: readonly VmEntry[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const { id, name } of entries) names.set(id, `${names.get(id) ?? ''}/${name}`);
  return names;
}

/** Reports each VM whose value differs from the one before. */
class Changes {
  readonly #watcher: Watcher;
  #previous: ReadonlyMap<string, string> | undefined;

  constructor(watcher: Watcher) {
    this.#watcher = watcher;
  }

  compare(current: ReadonlyMap<string, string>): void {
    const previous = this.#previous ?? current;
    this.#previous = current;
    for (const id of new Set([...previous.keys(), ...current.keys()])) {
      if (previous.get(id) !== current.get(id)) this.#watcher.changed(id);
    }
  }
}
