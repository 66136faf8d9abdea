import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { changingHands, notWatched } from '../../../protocol/failures/virtualbox.ts';
import { coalesce, pause } from '../../base/scheduling.ts';
import type { AskAll } from '../../core/cluster/cluster.ts';
import type { Machine, MachineProvider } from '../../core/machines/machine.ts';
import type { Hosts, HostView } from '../hosts.ts';
import type { HostReport, Report, Revisions, VmReport } from './reports.ts';

/** What was last reported is believed for as long as a host may take to change hands. */
const BELIEVED_MS = 10_000;
/** A list is not held up for longer by a gateway that is slow to answer. */
const PATIENCE_MS = 2000;
const LOADING_LOOK_MS = 100;

interface Heard<T> {
  readonly report: T;
  readonly at: number;
}

/** A VM's requests go to its host's gateway, so they meet this only while the host changes hands. */
const screen: Machine['screen'] = { connect: () => Promise.reject(changingHands.error()) };

/** The hosts of all gateways, as those report them. It lists the VMs that this gateway does not know itself. */
export class ReportedHosts implements MachineProvider {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  readonly #own: Hosts;
  readonly #ask: AskAll<Revisions, Report>;
  readonly #lifetime: Lifetime;
  /** Those that answered last time, each with all its VMs. */
  #gateways = new Map<string, { readonly report: Report; readonly vms: Map<string, VmReport> }>();
  readonly #hosts = new Map<string, Heard<HostReport>>();
  readonly #vms = new Map<string, Heard<VmReport>>();
  #views: readonly HostView[] = [];
  #outline = '';

  constructor(
    configured: readonly Pick<HostSummary, 'id' | 'name'>[],
    parts: { own: Hosts; ask: AskAll<Revisions, Report>; lifetime: Lifetime },
  ) {
    this.#own = parts.own;
    this.#ask = parts.ask;
    this.#lifetime = parts.lifetime;
    for (const { id, name } of configured) {
      const report = { summary: { id, name, status: 'connecting' }, loading: true, complete: false } as const;
      this.#hosts.set(id, { report, at: performance.now() });
    }
  }

  /** Asks anew each time, so that whoever has changed a VM at one gateway sees that at the next. */
  get loaded(): Promise<void> {
    return this.#load();
  }

  get reports(): Report[] {
    return [...this.#gateways.values()].map(({ report }) => report);
  }

  get hostIds(): string[] {
    return [...this.#hosts.keys()];
  }

  /** All hosts, this gateway's as they are now. */
  views(): HostView[] {
    const own = this.#own.all;
    const others = this.#views.filter(
      ({ summary }) => !own.some(({ settings }) => settings.id === summary.id),
    );
    return [...own, ...others].sort((a, b) => a.summary.id.localeCompare(b.summary.id));
  }

  machines(): Machine[] {
    return this.#views.flatMap(({ summary, vms }) => {
      const own = this.#own.find(summary.id);
      if (!own) return vms;
      const listed = new Set(own.vms.map(({ id }) => id));
      return own.complete ? [] : vms.filter(({ summary }) => !listed.has(summary.id));
    });
  }

  /** Never rejects. */
  readonly catchUp = coalesce(async () => {
    const revisions = Object.fromEntries(this.reports.map(({ gateway, revision }) => [gateway, revision]));
    const reports = await this.#ask(revisions);
    if (this.#lifetime.ended) return;
    this.#take(reports);
    const [hosts, vms] = [[...this.#hosts.values()].map(showHost), [...this.#vms.values()].map(showVm)];
    this.#views = hosts.map((summary) => ({
      summary,
      vms: vms.filter((vm) => vm.summary.host === summary.id),
    }));
    const outline = JSON.stringify([hosts, vms.length, [...this.#vms.values()].filter(isOld).length]);
    const differs = outline !== this.#outline || reports.some(({ changed }) => changed.length > 0);
    this.#outline = outline;
    if (differs) this.#changed.emit();
  });

  async #load(): Promise<void> {
    const isAwaited = (heard: Heard<HostReport>) => heard.report.loading && !isOld(heard);
    await pause(PATIENCE_MS, this.#lifetime, this.catchUp());
    while ([...this.#hosts.values()].some(isAwaited) && !this.#lifetime.ended) {
      await pause(LOADING_LOOK_MS, this.#lifetime);
      await pause(PATIENCE_MS, this.#lifetime, this.catchUp());
    }
  }

  #take(reports: readonly Report[]): void {
    const [at, before] = [performance.now(), this.#gateways];
    this.#gateways = new Map();
    for (const report of reports) {
      const known = before.get(report.gateway)?.vms ?? new Map<string, VmReport>();
      for (const vm of report.changed) known.set(vm.summary.id, vm);
      const vms = report.ids ? new Map(report.ids.map((id) => [id, known.get(id)!])) : known;
      this.#gateways.set(report.gateway, { report, vms });

      for (const host of report.hosts) {
        const { id } = host.summary;
        // The list of one that changes hands is there already.
        const loading = host.loading && (this.#hosts.get(id)?.report.loading ?? true);
        this.#hosts.set(id, { report: { ...host, loading }, at });
      }
      const complete = new Set(report.hosts.flatMap(({ summary, complete }) => (complete ? summary.id : [])));
      for (const [id, heard] of this.#vms)
        if (complete.has(heard.report.summary.host) && !vms.has(id)) this.#vms.delete(id);
      for (const [id, vm] of vms) this.#vms.set(id, { report: vm, at });
    }
  }
}

const isOld = ({ at }: Heard<unknown>) => performance.now() - at > BELIEVED_MS;

function showHost(heard: Heard<HostReport>): HostSummary {
  const { summary } = heard.report;
  return isOld(heard) ? { ...summary, status: 'unreachable', problem: notWatched() } : summary;
}

function showVm(heard: Heard<VmReport>): Machine & { summary: VmSummary } {
  if (!isOld(heard)) return { ...heard.report, screen };
  const { id, name, kind, host, groups, osType, monitors, revision } = heard.report.summary;
  const { message: reason, ...cause } = notWatched();
  const console = { available: false, reason, ...cause };
  return {
    summary: { id, name, kind, host, groups, osType, monitors, revision, state: 'unknown', console },
    screen,
  };
}
