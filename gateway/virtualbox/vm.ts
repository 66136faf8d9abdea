import type { Logger } from 'pino';
import type { VmEvent } from '../../protocol/api/events.ts';
import type { VmSummary } from '../../protocol/api/machines.ts';
import type { Task } from '../../protocol/api/tasks.ts';
import type { VmDetails } from '../../protocol/api/virtualbox.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import { busy } from '../../protocol/failures/tasks.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import { isLive, isSettled, isStopped } from '../../protocol/virtualbox/states.ts';
import { toFailure } from '../base/failures.ts';
import { coalesce, type Limiter, pause } from '../base/scheduling.ts';
import type { Address } from '../config/settings.ts';
import type { Machine } from '../core/machines/machine.ts';
import { machineLock, type StartedTask, type TaskPlan, type Tasks } from '../core/tasks/tasks.ts';
import type { Backend } from './backend.ts';
import type { Operation } from './capabilities/control.ts';
import { unknownVm, type VmEntry, type VmInfo } from './capabilities/inventory.ts';
import { type KnownHost, requireReachable } from './capability.ts';
import { diagnose, type Finding, type HostFacts } from './display/diagnosis.ts';
import type { SourceContext } from './display/owner.ts';
import { VmScreen } from './display/vm-screen.ts';
import { hasCode, isHostLost } from './error.ts';

/** How soon a VM that is between states is looked at again. */
const FOLLOW_UP_MS = 2000;
/** For one that VirtualBox keeps failing to describe, that time doubles up to this. */
const LONGEST_RETRY_MS = 30_000;
/** How long a VM gets to come to rest after a failure, before the failure is believed. */
const SETTLE = { looks: 60, intervalMs: 250 };

export const START_TASK = 'power.start';

/** What a VM uses of its host. */
export interface VmHost extends KnownHost {
  readonly log: Logger;
  readonly tasks: Tasks;
  readonly sources: SourceContext;
  readonly screenshots: Limiter;
  readonly facts: HostFacts;
  readonly vms: readonly Vm[];
  /** Resolves with a VM that has just been registered, once it is in the list. */
  whenListed(uuid: string): Promise<Vm>;
  changed(): void;
  /** VirtualBox has been asked about this VM. */
  learnt(vm: Vm): void;
  refreshInTurn(vm: Vm): Promise<void>;
}

export interface VmTask extends Pick<TaskPlan, 'kind' | 'label' | 'parameters' | 'forced' | 'cancellable'> {
  /** Another VM that it changes. */
  readonly also?: Vm;
  /** Beside those of the VMs. */
  readonly locks?: readonly string[];
  run(backend: Backend, operation: Operation): ReturnType<TaskPlan['run']>;
}

/** One VM: its latest known state, and the tasks that change it. */
export class Vm implements Machine {
  /** The UUID, unless another host's VM had that first. */
  readonly id: string;
  readonly uuid: string;
  readonly host: VmHost;
  readonly lifetime: Lifetime;
  readonly screen: VmScreen = new VmScreen(this);
  /** False for an entry of the list that VirtualBox then does not know. */
  exists = true;
  /** Its latest change of state, if nobody planned that. */
  incident: VmEvent | undefined;
  #info: VmInfo;
  #problem: Failure | undefined;
  #stamp: string | undefined;
  #refreshes = 0;
  #failures = 0;
  #revision = 0;
  #followUp: NodeJS.Timeout | undefined;
  #details: VmDetails | undefined;

  constructor(id: string, entry: VmEntry, host: VmHost, lifetime: Lifetime) {
    this.id = id;
    this.uuid = entry.id;
    this.host = host;
    this.lifetime = lifetime;
    this.#info = unknownVm(entry);
    lifetime.add(() => clearTimeout(this.#followUp));
  }

  get info(): VmInfo {
    return this.host.problem || this.#problem ? { ...this.#info, state: 'unknown' } : this.#info;
  }

  /** Those that run. Only a power-off runs beside another. */
  get tasks(): Task[] {
    return this.host.tasks.holding(machineLock(this.id));
  }

  get busy(): boolean {
    return this.tasks.length > 0;
  }

  /** Why there is no console, if there is none. */
  get obstacle(): Finding | undefined {
    return this.host.problem ?? this.#problem ?? diagnose(this.#info, this.host.facts);
  }

  get address(): Address | undefined {
    return this.obstacle ? undefined : this.screen.address();
  }

  get summary(): VmSummary {
    const task = this.host.tasks.latest(machineLock(this.id));
    // Or else it would seem to stay stopped until its process is up.
    const starting = task?.status === 'running' && task.kind === START_TASK && isStopped(this.info.state);
    const info: VmInfo = starting ? { ...this.info, state: 'starting' } : this.info;
    const { name, state, groups, osType, monitors } = info;
    const obstacle = starting ? diagnose(info, this.host.facts) : this.obstacle;
    return {
      id: this.id,
      name,
      kind: 'virtualbox',
      state,
      ...this.screen.summarize(obstacle),
      monitors,
      vnc: info.vrde?.module === 'vnc' || undefined,
      host: this.host.settings.id,
      groups,
      osType,
      awaitsPasswords: state === 'unknown' ? undefined : info.awaitsPasswords,
      incident: this.#incidentIn(state),
      task: task && withoutRecord(task),
      revision: this.#revision,
    };
  }

  /** Asks VirtualBox itself, which may lock the VM. Never rejects: a failure becomes this VM's state. */
  readonly refresh = coalesce(async () => {
    const { inventory } = this.host.backend;
    await this.#learn(() => inventory.describe(this.uuid), !inventory.observer);
    this.#refreshes++;
  });

  /** The same without a lock, where the host allows. For all that nobody has asked for. */
  readonly observe = coalesce(async () => {
    const { observer } = this.host.backend.inventory;
    if (!observer) return this.refresh();
    await this.#learn(async () => {
      for (;;) {
        const refreshes = this.#refreshes;
        const info = await observer.describe(this.uuid);
        // An answer that a refresh has overtaken may be the older one.
        if (refreshes === this.#refreshes) return info;
      }
    }, true);
  });

  readonly #readDetails = coalesce(async () => {
    const { inventory } = this.host.backend;
    // A running VM has settings that it has not saved, and sharing its lock hinders nobody.
    const source = isLive(this.info.state) ? inventory : (inventory.observer ?? inventory);
    this.#details = await source.details(this.uuid);
    return this.#details;
  });

  /** Fresh, unless that would mean waiting for a task. */
  async details(): Promise<VmDetails> {
    return this.busy && this.#details ? this.#details : this.#readDetails();
  }

  /** Throws unless a task could start now. */
  requireIdle(): void {
    requireReachable(this.host);
    const [task] = this.tasks;
    if (task) throw busy.error({ label: task.label });
  }

  /** Runs a change that every page sees. It ends once the summary shows its outcome. */
  startTask(
    { also, run, ...plan }: VmTask,
    by: TaskPlan['by'],
    permission: Permission,
  ): Promise<StartedTask> {
    requireReachable(this.host);
    const vms = also ? [this, also] : [this];
    const look = async (vm: Vm) => {
      // A refresh would wait for the task that this one has forced its way past.
      await (vm.tasks.length > 1 && plan.forced
        ? pause(FOLLOW_UP_MS, vm.lifetime, vm.refresh())
        : vm.refresh());
      vm.#revision++;
    };
    return this.host.tasks.start({
      ...plan,
      by,
      permission,
      machine: this,
      host: this.host.settings.id,
      locks: [...vms.map(({ id }) => machineLock(id)), ...(plan.locks ?? [])],
      run: (operation) => run(this.host.backend, operation).finally(() => Promise.all(vms.map(look))),
    });
  }

  /** VirtualBox can report a failure of what it has done, so after one the VM is read again and `worked` decides. */
  async attempt(work: () => Promise<void>, worked: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      for (let look = 1; look <= SETTLE.looks && !isHostLost(error) && !this.lifetime.ended; look++) {
        await this.refresh();
        if (this.#problem ? this.#problem.code !== 'locked' : isSettled(this.#info.state)) break;
        await pause(SETTLE.intervalMs, this.lifetime);
      }
      if (isHostLost(error) || !(await Promise.resolve(worked()).catch(() => false))) throw error;
    }
  }

  /** The state is known sooner than its cause. */
  #incidentIn(state: string): VmSummary['incident'] {
    if (!this.incident) return undefined;
    const { kind, at, late, detail, state: then = '' } = this.incident;
    return then === state || (isStopped(then) && isStopped(state)) ? { kind, at, late, detail } : undefined;
  }

  /** Only one way of asking is `stamped`: the stamps of two would always differ. */
  async #learn(describe: () => Promise<VmInfo>, stamped: boolean): Promise<void> {
    if (this.lifetime.ended) return;
    try {
      const info = await describe();
      if (stamped && info.stamp !== this.#stamp) {
        this.#stamp = info.stamp;
        this.#revision++;
      }
      this.#info = info;
      this.#problem = undefined;
      this.#failures = 0;
      this.exists = true;
    } catch (error) {
      this.#problem = toFailure(error, this.host.log);
      this.exists = !hasCode(error, 'not-found');
      // A lock goes with the start or stop that took it.
      if (!hasCode(error, 'locked')) this.#failures++;
    }
    clearTimeout(this.#followUp);
    if (!this.lifetime.ended && (this.#problem || !isSettled(this.#info.state))) {
      // One that is registered again before the list has missed it is no news there, and its files tell nothing.
      const again = () =>
        void (this.host.problem ?? (this.exists ? this.host.refreshInTurn(this) : this.refresh()));
      this.#followUp = setTimeout(
        again,
        Math.min(FOLLOW_UP_MS * 2 ** Math.max(this.#failures - 1, 0), LONGEST_RETRY_MS),
      );
    }
    this.host.learnt(this);
  }
}

/** Whoever sees the VM sees its task, but not who began it, or with what. */
const withoutRecord = ({ id, kind, label, status, percent, cancellable, result, error }: Task): Task => ({
  id,
  kind,
  label,
  status,
  percent,
  cancellable,
  result,
  error,
});
