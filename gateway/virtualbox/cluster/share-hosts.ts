import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { repeat } from '../../base/repeat.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import { IDLE_MS } from '../../core/cluster/holding.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Tasks } from '../../core/tasks/tasks.ts';
import type { Coordination } from '../../store/coordination.ts';
import { isLinkOf } from '../files/download.ts';
import type { Host } from '../host.ts';
import type { Fleet, Hosts } from '../hosts.ts';
import { ReportedHosts } from './reported-hosts.ts';
import { type Report, Reporter, type Revisions } from './reports.ts';
import { receiveTeleports } from './teleport.ts';
import { hostLease, type WatchableHost, WatchDuty } from './watch-duty.ts';

const TOPIC = 'hosts';
/** For a notice that was lost, and for a gateway that has fallen silent. */
const LOOK_MS = 2000;

interface Parts {
  readonly hosts: Hosts;
  readonly machines: Catalog;
  readonly tasks: Tasks;
  readonly coordination: Coordination;
  readonly cluster: Cluster;
  readonly lifetime: Lifetime;
  readonly log: Logger;
  /** Sets up what goes with watching a host. */
  follow(host: Host): Promise<void>;
  /** Whether something goes on there that no request or task stands for. */
  isBusy(host: Host): boolean;
}

/** One gateway watches each host, and answers all that concerns it or its VMs. The others list what it reports. */
export async function shareHosts(watchable: readonly WatchableHost[], parts: Parts): Promise<Fleet> {
  const { hosts, machines, tasks, coordination, cluster, lifetime, isBusy } = parts;
  const configured = watchable.map(({ settings }) => settings);
  const reporter = new Reporter(
    { gateway: coordination.id, canWatch: configured.map(({ id }) => id) },
    hosts,
  );
  const ask = cluster.poll<Revisions, Report>(TOPIC, (known) => reporter.report(known));
  const reported = new ReportedHosts(configured, { own: hosts, ask, lifetime });
  const duty = new WatchDuty(watchable, { ...parts, reports: () => reported.reports });
  machines.add(reported);

  cluster.place(async (request) => {
    const id = await hostIdOf(request, machines, reported);
    return id && hostLease(id);
  });

  const tell = () => {
    coordination.publish(TOPIC);
    void reported.catchUp();
  };
  const recall = (host: Host) => void tasks.recall(host.settings.id);
  /** Whether it could change hands without anyone noticing. */
  const isIdle = (host: Host) =>
    cluster.unusedMs(hostLease(host.settings.id)) >= IDLE_MS &&
    !tasks.runsOn(host.settings.id) &&
    !isBusy(host);
  for (const stop of [
    hosts.onChange(tell),
    hosts.onWatch(recall),
    coordination.subscribe(TOPIC, reported.catchUp),
    coordination.onGateways(reported.catchUp),
    coordination.onGateways(() => hosts.all.forEach(recall)),
    coordination.onReleased(duty.takeVacant),
  ])
    lifetime.add(stop);
  repeat(lifetime, LOOK_MS, async () => {
    await Promise.all([duty.takeVacant(), reported.catchUp()]);
    duty.giveUpOne(isIdle);
  });
  void reported.catchUp();
  await duty.takeVacant();

  return {
    list: () => reported.loaded.then(() => reported.views()),
    teleportTarget: receiveTeleports(parts),
  };
}

async function hostIdOf(
  { routeOptions: { url }, params }: FastifyRequest,
  machines: Catalog,
  reported: ReportedHosts,
): Promise<string | undefined> {
  const { id = '', host = '', link = '' } = params as Partial<Record<string, string>>;
  if (url?.startsWith('/api/machines/:id')) {
    const summary = (await machines.find(id))?.summary;
    return summary && isVm(summary) ? summary.host : undefined;
  }
  if (url === '/api/downloads/:link') return reported.hostIds.find((each) => isLinkOf(each, link));
  if (!url?.startsWith('/api/hosts/:host')) return undefined;
  if (!reported.hostIds.includes(host)) await reported.loaded;
  return reported.hostIds.find((each) => each === host);
}
