import { resolve } from 'node:path';
import type { StopAllRequest } from '../../../protocol/api/events.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { unknownHost } from '../../../protocol/failures/scripts.ts';
import { createLog } from '../../base/log.ts';
import { pause } from '../../base/scheduling.ts';
import { loadConfig } from '../../config/load.ts';
import { resolveSettings } from '../../config/resolve.ts';
import { policyAllows } from '../../core/access/policy.ts';
import { Tasks } from '../../core/tasks/tasks.ts';
import { queueForWebhooks } from '../../services/webhooks/outbox.ts';
import { KnownServers } from '../../sources/known-servers.ts';
import { Pins } from '../../store/pins.ts';
import { openStore } from '../../store/store.ts';
import { requireReachable } from '../../virtualbox/capability.ts';
import { withLocalHostApart } from '../../virtualbox/cluster/local-host.ts';
import { monitorHosts } from '../../virtualbox/events/monitor.ts';
import type { Actor } from '../../virtualbox/events/reboot.ts';
import { Hosts } from '../../virtualbox/hosts.ts';
import { openHost } from '../../virtualbox/open-host.ts';
import { commandAudit, commandLineUser, requireOwner } from '../data/folder.ts';
import { prepareDataFolder } from '../preflight.ts';

/** For a host, or a network, that is itself only coming up. */
const ONLINE = { waitMs: 60_000, lookMs: 200 };

/**
 * Stops a host's VMs, or else brings them back, in this process: while a computer goes down or comes up, its
 * gateway may be doing the same. One that runs shares the store, and with it the locks, events and audit log.
 */
export async function onHostItself(
  configFile: string,
  hostId: string | undefined,
  stop: StopAllRequest | undefined,
) {
  const settings = resolveSettings(loadConfig(resolve(configFile), []), []);
  const ids = settings.virtualBoxHosts.map(({ id }) => id);
  const [id, other] = ids.filter((each) => hostId === undefined || each === hostId);
  if (!id || other) throw unknownHost.error({ hosts: ids.join(', ') || 'none' });
  requireOwner(settings.dataDir);
  prepareDataFolder(settings.dataDir);

  const [lifetime, log, store] = [new Lifetime(), createLog('error'), await openStore(settings.dataDir)];
  const audit = commandAudit(store);
  const tasks = new Tasks({ store, audit, log, lifetime });
  const sources = { settings, knownServers: new KnownServers({ pins: new Pins(store), log }) };
  // All of them, since a VM's id depends on the others.
  const named = settings.store
    ? await withLocalHostApart(store, settings.virtualBoxHosts)
    : settings.virtualBoxHosts;
  const connections = await Promise.all(named.map(openHost));
  const hosts = new Hosts(
    named.map((host) => host.id),
    { lifetime, log, store, sources, tasks },
  );
  try {
    const host = connections.map((connection) => hosts.watch(connection))[ids.indexOf(id)]!;
    const deadline = performance.now() + ONLINE.waitMs;
    while (host.summary.status !== 'online' && performance.now() < deadline)
      await pause(ONLINE.lookMs, lifetime);
    requireReachable(host);
    // A host that goes down restarts nothing.
    const policy = stop ? { ...settings, deny: ['power' as const] } : settings;
    const parts = { store, log, lifetime, policy, forward: queueForWebhooks };
    const { reboot, follow, actedOn } = monitorHosts(hosts, parts);
    await follow(host);
    const by = { ...commandLineUser().principal, can: (...what) => policyAllows(settings, ...what) } as Actor;
    const { finished } = await tasks.start({
      ...(stop ? reboot.stopAll(host, stop, by) : reboot.bringBack(host, by)),
      by,
      permission: 'power',
      host: host.settings.id,
    });
    return (await finished.finally(actedOn)).result;
  } finally {
    lifetime.end();
    await hosts.close();
    await audit.close();
    await store.destroy();
  }
}
