import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { coalesce, pause } from '../../base/scheduling.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { HostConnection } from '../backend.ts';
import type { Host } from '../host.ts';
import type { Hosts } from '../hosts.ts';
import type { Report } from './reports.ts';

/** A gateway lets one that watches fewer hosts go first. */
const HEAD_START_MS = 150;
/** A host with many VMs serves those that it has listed by then. */
const FIRST_LIST_MS = 5000;

export const hostLease = (id: string): string => `host:${id}`;

export interface WatchableHost {
  readonly settings: HostConnection['settings'];
  open(): HostConnection | Promise<HostConnection>;
}

interface Parts {
  readonly hosts: Hosts;
  readonly coordination: Coordination;
  readonly cluster: Cluster;
  readonly lifetime: Lifetime;
  readonly log: Logger;
  follow(host: Host): Promise<void>;
  /** The latest of each gateway. */
  reports(): readonly Report[];
}

/** Takes the hosts that no gateway watches, and gives up those that another has more room for. */
export class WatchDuty {
  readonly #watchable: readonly WatchableHost[];
  readonly #parts: Parts;

  constructor(watchable: readonly WatchableHost[], parts: Parts) {
    this.#watchable = watchable;
    this.#parts = parts;
  }

  /** Never rejects. */
  readonly takeVacant = coalesce(async () => {
    const { hosts, coordination, lifetime } = this.#parts;
    for (const host of this.#watchable) {
      const { id } = host.settings;
      try {
        if (lifetime.ended || hosts.find(id) || (await coordination.holder(hostLease(id)))) continue;
        if (this.#lead(id) > 0) await pause(HEAD_START_MS, lifetime);
        const lease = await coordination.take(hostLease(id), lifetime);
        if (lease) await this.#watch(host, lease);
      } catch {
        // The store is away, which is reported elsewhere.
      }
    }
  });

  /** One at a time, since the others' counts are known only afterwards. */
  giveUpOne(isIdle: (host: Host) => boolean): void {
    const { hosts } = this.#parts;
    hosts.all.find((host) => this.#lead(host.settings.id) > 1 && isIdle(host))?.lifetime.end();
  }

  /** How many more hosts this gateway watches than the least busy of the others that could watch this one. */
  #lead(id: string): number {
    const { hosts, coordination, reports } = this.#parts;
    const others = reports().filter(
      ({ gateway, canWatch }) => gateway !== coordination.id && canWatch.includes(id),
    );
    return hosts.all.length - Math.min(...others.map(({ hosts }) => hosts.length));
  }

  async #watch({ settings, open }: WatchableHost, lease: Lifetime): Promise<void> {
    const { hosts, cluster, lifetime, log, follow } = this.#parts;
    try {
      const connection = await open();
      if (lease.ended) return await connection.backend.close();
      const host = hosts.watch(connection, lease);
      await follow(host);
      host.log.info('this gateway watches the host');
      lease.add(() => lifetime.ended || host.log.info('this gateway no longer watches the host'));
      void pause(FIRST_LIST_MS, lease, host.loaded).then(
        () => lease.ended || cluster.serve(hostLease(settings.id), lease),
      );
    } catch (err) {
      log.error({ err, host: settings.id }, 'a host could not be taken on');
      lease.end();
    }
  }
}
