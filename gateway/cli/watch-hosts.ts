import type { Logger } from 'pino';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Settings } from '../config/settings.ts';
import type { Cluster } from '../core/cluster/cluster.ts';
import type { HttpServer } from '../core/http/server.ts';
import type { Catalog } from '../core/machines/catalog.ts';
import type { Tasks } from '../core/tasks/tasks.ts';
import { queueForWebhooks } from '../services/webhooks/outbox.ts';
import { WebhookSender } from '../services/webhooks/sender.ts';
import type { KnownServers } from '../sources/known-servers.ts';
import type { Coordination } from '../store/coordination.ts';
import type { Store } from '../store/store.ts';
import type { Vault } from '../store/vault.ts';
import type { WatchableHost } from '../virtualbox/cluster/watch-duty.ts';
import { monitorHosts } from '../virtualbox/events/monitor.ts';
import { Staging } from '../virtualbox/files/staging.ts';
import { type Fleet, Hosts } from '../virtualbox/hosts.ts';
import { openHost } from '../virtualbox/open-host.ts';

interface Parts {
  readonly http: HttpServer;
  readonly settings: Settings;
  readonly store: Store;
  readonly vault: Vault;
  readonly coordination: Coordination;
  readonly cluster: Cluster;
  readonly machines: Catalog;
  readonly tasks: Tasks;
  readonly knownServers: KnownServers;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** The VirtualBox hosts, what happens on them, and who hears of it. */
export async function watchHosts(parts: Parts) {
  const { http, settings, store, vault, coordination, machines, tasks, knownServers, lifetime, log } = parts;
  const watchable = await watchableHosts(parts);
  const ids = watchable.map((host) => host.settings.id);
  const hosts = new Hosts(ids, { lifetime, log, store, sources: { settings, knownServers }, tasks });
  machines.add(hosts);
  const staging = new Staging({ store, hosts, log, lifetime });
  http.addHook('preClose', () => staging.close());
  http.addHook('preClose', () => tasks.close().then(() => hosts.close()));

  const monitor = monitorHosts(hosts, { store, log, lifetime, policy: settings, forward: queueForWebhooks });
  const sender = new WebhookSender({ store, vault, log, lifetime, page: settings.publicUrl });
  // Another gateway would not know that an event has gone out ahead of the store.
  monitor.history.onAdded(({ event, stored }) =>
    stored || coordination.shared ? sender.sendWaiting() : sender.sendUnstored(event),
  );
  http.addHook('onClose', () => Promise.all([monitor.settled(), sender.settled()]));

  let fleet: Fleet | undefined;
  if (coordination.shared) {
    const { shareHosts } = await import('../virtualbox/cluster/share-hosts.ts');
    fleet = await shareHosts(watchable, {
      ...parts,
      hosts,
      follow: monitor.follow,
      isBusy: (host) => staging.hasDiscOn(host) || monitor.isActing(),
    });
  } else {
    const connections = await Promise.all(watchable.map(({ open }) => open()));
    await Promise.all(connections.map((connection) => monitor.follow(hosts.watch(connection))));
  }
  return { hosts, fleet, staging, monitor, sender };
}

async function watchableHosts({ settings, store, coordination }: Parts): Promise<WatchableHost[]> {
  let configured = settings.virtualBoxHosts;
  if (coordination.shared) {
    const { withLocalHostApart } = await import('../virtualbox/cluster/local-host.ts');
    configured = await withLocalHostApart(store, configured, coordination);
  }
  const real = configured.map((host) => ({ settings: host, open: () => openHost(host) }));
  if (!settings.demoHost) return real;
  const { STAND_IN, demoHost } = await import('../demo/host.ts');
  return [...real, { settings: STAND_IN, open: demoHost }];
}
