import type { Logger } from 'pino';
import type { HostSummary } from '../../protocol/api/virtualbox.ts';
import { Emitter } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import { shuttingDown } from '../../protocol/failures/request.ts';
import { hostSilent } from '../../protocol/failures/virtualbox.ts';
import { toFailure } from '../base/failures.ts';
import { Limiter, pause } from '../base/scheduling.ts';
import type { Tasks } from '../core/tasks/tasks.ts';
import type { Backend, HostConnection } from './backend.ts';
import type { HostInfo, VmEntry } from './capabilities/inventory.ts';
import { requireReachable, whyNotEditable, whyNotManaged } from './capability.ts';
import type { HostFacts } from './display/diagnosis.ts';
import type { SourceContext } from './display/owner.ts';
import { Vm, type VmHost } from './vm.ts';
import type { VmIds } from './vm-ids.ts';

const MAX_VMS_PER_HOST = 5000;
export const MAX_PARALLEL_REFRESHES = 4;
const MAX_PARALLEL_SCREENSHOTS = 2;
/** A VM that takes longer to describe is shown as unknown, and no longer holds up the next. */
const SLOW_VM_MS = 5000;
/** How long the first list waits for a sign of life. VBoxManage may have to start VirtualBox's service. */
const FIRST_ANSWER_MS = { local: 10_000, remote: 500 };
/** How long it then waits for all VMs. VBoxManage needs a process for each. */
const FIRST_LIST_MS = { local: 60_000, remote: 3000 };
const RECONNECT_DELAYS_MS = [200, 1000, 2000, 5000, 10_000];
/** An extension pack may be installed while the gateway runs. */
const HOST_INFO_INTERVAL_MS = 60_000;

/** How long a VM that has been registered may take to show in the list. */
const LISTING = { timeoutMs: 60_000, intervalMs: 50 };

export interface HostContext {
  readonly lifetime: Lifetime;
  readonly log: Logger;
  /** Something in a summary may differ now. */
  changed(): void;
  readonly tasks: Tasks;
  readonly ids: VmIds;
  readonly sources: SourceContext;
}

/** Keeps the state of one host's VMs in memory, and keeps trying while the host is away. */
export class Host implements VmHost {
  readonly settings: HostConnection['settings'];
  readonly backend: Backend;
  /** For as long as this gateway watches it. */
  readonly lifetime: Lifetime;
  readonly log: Logger;
  readonly tasks: Tasks;
  readonly changed: HostContext['changed'];
  readonly sources: SourceContext;
  readonly screenshots = new Limiter(MAX_PARALLEL_SCREENSHOTS);
  /** Resolves when the first list is complete, or the host has been given up on for now. */
  readonly loaded: Promise<void>;
  /** Until then. */
  loading = true;
  /** Once all its VMs have been listed. */
  complete = false;
  readonly #learnt = new Emitter<Vm>();
  /** At once, and so while the task that has changed the VM still runs. */
  readonly onLearnt = this.#learnt.subscribe;
  readonly #context: HostContext;
  readonly #vms = new Map<string, Vm>();
  readonly #shown = new WeakSet<Vm>();
  readonly #queued = new Map<Vm, Promise<void>>();
  readonly #refreshes = new Limiter(MAX_PARALLEL_REFRESHES);
  #info: HostInfo = { defaultModule: 'unknown' };
  #status: HostSummary['status'] = 'connecting';
  #problem: Failure | undefined;

  constructor({ settings, backend }: HostConnection, context: HostContext) {
    this.settings = settings;
    this.backend = backend;
    this.lifetime = context.lifetime;
    this.log = context.log.child({ host: settings.id });
    this.tasks = context.tasks;
    this.changed = context.changed;
    this.sources = context.sources;
    this.#context = context;
    this.loaded = this.#waitForFirstList(new Promise((resolve) => void this.#stayConnected(resolve)));
  }

  get problem(): Failure | undefined {
    return this.#problem;
  }

  get facts(): HostFacts {
    return { ...this.#info, address: this.settings.address };
  }

  get summary(): HostSummary {
    const { id, name, standIn } = this.settings;
    const { version, warning } = this.#info;
    return {
      id,
      name,
      status: this.#status,
      version,
      problem: this.#problem,
      warning,
      standIn,
      notManaged: whyNotManaged(this),
      notEditable: whyNotEditable(this),
    };
  }

  get vms(): Vm[] {
    return [...this.#vms.values()].filter((vm) => vm.exists && this.#shown.has(vm));
  }

  /** For work on all its VMs: a host that was away at first is loaded, and then online, before they are known. */
  async whenComplete(): Promise<void> {
    while (!this.complete) {
      requireReachable(this);
      if (this.lifetime.ended) throw shuttingDown.error();
      await pause(LISTING.intervalMs, this.lifetime);
    }
  }

  async whenListed(uuid: string): Promise<Vm> {
    const { lifetime } = this.#context;
    const deadline = performance.now() + LISTING.timeoutMs;
    while (performance.now() < deadline && !lifetime.ended) {
      const vm = this.#vms.get(uuid);
      if (vm && this.#shown.has(vm)) return vm.refresh().then(() => vm);
      await pause(LISTING.intervalMs, lifetime);
    }
    throw hostSilent.error({ source: "VirtualBox's list of VMs", seconds: LISTING.timeoutMs / 1000 });
  }

  learnt(vm: Vm): void {
    this.#learnt.emit(vm);
    this.changed();
  }

  /** Refreshes in the background, a few VMs at a time. */
  refreshInTurn(vm: Vm): Promise<void> {
    const turn =
      this.#queued.get(vm) ??
      this.#refreshes.run(async () => {
        this.#queued.delete(vm);
        // A busy VM's refresh waits for its task, which should cost no other VM its turn.
        await pause(vm.busy ? 0 : SLOW_VM_MS, vm.lifetime, vm.observe());
        this.#shown.add(vm);
        this.changed();
      });
    this.#queued.set(vm, turn);
    return turn;
  }

  async #waitForFirstList(firstList: Promise<void>): Promise<void> {
    const { lifetime } = this.#context;
    const where = this.backend.computer ? 'local' : 'remote';
    await pause(FIRST_ANSWER_MS[where], lifetime, firstList);
    const answering = this.#status === 'online' || this.#info.version !== undefined;
    if (answering) await pause(FIRST_LIST_MS[where], lifetime, firstList);
    this.loading = false;
    this.changed();
  }

  async #stayConnected(settled: () => void): Promise<void> {
    const { lifetime } = this.#context;
    for (let failures = 0; !lifetime.ended; failures++) {
      const attempt = lifetime.child();
      const began = performance.now();
      await this.#follow(attempt, settled);
      attempt.end();
      settled();
      const longest = RECONNECT_DELAYS_MS.at(-1)!;
      if (this.#status === 'online' && performance.now() - began > longest) failures = 0;
      await pause(RECONNECT_DELAYS_MS[failures] ?? longest, lifetime);
    }
  }

  async #follow(attempt: Lifetime, settled: () => void): Promise<void> {
    const asked = pause(SLOW_VM_MS, attempt, this.#askAbout());
    const timer = setInterval(() => void this.#askAbout(), HOST_INFO_INTERVAL_MS);
    attempt.add(() => clearInterval(timer));
    const complete = () => {
      this.complete = true;
      this.changed();
      settled();
    };
    let answered = false;
    let latest: readonly VmEntry[] = [];
    const listed = async (all: readonly VmEntry[]) => {
      const entries = all.slice(0, MAX_VMS_PER_HOST);
      latest = entries;
      await this.#context.ids.assign(
        this.settings.id,
        entries.map(({ id }) => id),
      );
      if (latest !== entries || attempt.ended) return;
      const added = this.#update(entries);
      // Anything may have changed while nobody was watching.
      const refreshes = (answered ? added : [...this.#vms.values()]).map((vm) => this.refreshInTurn(vm));
      if (!answered) void Promise.all([asked, ...refreshes]).then(complete);
      answered = true;
      this.#setStatus('online');
    };
    const changed = (uuid: string) => {
      const vm = this.#vms.get(uuid);
      if (vm) void this.refreshInTurn(vm);
    };
    try {
      await this.backend.inventory.watch({ listed, changed }, attempt);
    } catch (error) {
      if (attempt.ended) return;
      this.#context.ids.unreachable(this.settings.id);
      const failure = toFailure(error, this.log);
      // A host that was answering has perhaps only restarted or ended the logon: the next attempt tells.
      if (!answered) this.#setStatus('unreachable', failure);
    }
  }

  async #askAbout(): Promise<void> {
    this.#info = await this.backend.inventory.about().catch(() => this.#info);
    this.changed();
  }

  #setStatus(status: HostSummary['status'], problem?: Failure): void {
    if (status !== this.#status)
      this.log[problem ? 'warn' : 'info']({ ...problem }, `VirtualBox host is ${status}`);
    this.#status = status;
    this.#problem = problem;
    this.changed();
  }

  /** Returns the VMs that are new. */
  #update(entries: readonly VmEntry[]): Vm[] {
    const listed = new Map(entries.map((entry) => [entry.id, entry]));
    for (const vm of this.#vms.values()) if (!listed.has(vm.uuid)) vm.lifetime.end();
    return [...listed.values()]
      .filter((entry) => !this.#vms.has(entry.id))
      .map((entry) => {
        const lifetime = this.#context.lifetime.child();
        const vm = new Vm(this.#context.ids.of(this.settings.id, entry.id)!, entry, this, lifetime);
        this.#vms.set(entry.id, vm);
        lifetime.add(() => this.#vms.delete(entry.id));
        return vm;
      });
  }
}
