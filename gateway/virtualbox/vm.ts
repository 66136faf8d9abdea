import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Problem, Task, VmDetails, VmSummary } from '../../protocol/virtualbox/api.ts';
import { isSettled, isStopped } from '../../protocol/virtualbox/states.ts';
import { coalesce, type Limiter } from '../base/scheduling.ts';
import type { Address } from '../config/settings.ts';
import { HttpError } from '../core/http/http-error.ts';
import type { Machine } from '../core/machines/machine.ts';
import type { Backend, HostConnection } from './backend.ts';
import type { Operation } from './capabilities/control.ts';
import { unknownVm, type VmEntry, type VmInfo } from './capabilities/inventory.ts';
import { diagnose, type Finding, type HostFacts } from './display/diagnosis.ts';
import type { SourceContext } from './display/screen-sources.ts';
import { VmScreen } from './display/vm-screen.ts';
import { isKind, toProblem, VirtualBoxError } from './error.ts';

/** How soon a VM that is between states is looked at again. */
const FOLLOW_UP_MS = 2000;
/** The same, for one that VirtualBox failed to describe. */
const RETRY_MS = 30_000;

/** The label of the task that starts a VM. */
export const STARTING = 'Starting';

/** What a VM uses of its host. */
export interface VmHost extends HostConnection {
  readonly log: Logger;
  readonly sources: SourceContext;
  readonly screenshots: Limiter;
  readonly facts: HostFacts;
  /** Why the host cannot be asked, if it cannot. */
  readonly problem: Problem | undefined;
  changed(): void;
  refreshInTurn(vm: Vm): Promise<void>;
}

export interface StartedTask {
  readonly task: Task;
  /** Resolves once the summary shows the outcome, or rejects with the task's error. */
  readonly finished: Promise<Task>;
}

/** One VM: its latest known state, and the one task that may be changing it. */
export class Vm implements Machine {
  /** The UUID, unless another host's VM had that first. */
  readonly id: string;
  readonly uuid: string;
  readonly host: VmHost;
  readonly lifetime: Lifetime;
  readonly screen: VmScreen = new VmScreen(this);
  /** False for an entry of the list that VirtualBox then does not know. */
  exists = true;
  #info: VmInfo;
  #problem: Problem | undefined;
  #task: Task | undefined;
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

  get busy(): boolean {
    return this.#task?.status === 'running';
  }

  /** Why there is no console, if there is none. */
  get obstacle(): Finding | undefined {
    return this.host.problem ?? this.#problem ?? diagnose(this.#info, this.host.facts);
  }

  get address(): Address | undefined {
    return this.obstacle ? undefined : this.screen.address();
  }

  get summary(): VmSummary {
    // VirtualBox is not asked during a task, so it would seem to stay stopped until it runs.
    const starting = this.busy && this.#task?.label === STARTING && isStopped(this.info.state);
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
      host: this.host.settings.id,
      groups,
      osType,
      task: this.#task,
      revision: this.#revision,
    };
  }

  /** Asks VirtualBox again. Never rejects: a failure becomes this VM's state, and no other's. */
  readonly refresh = coalesce(async () => {
    if (this.lifetime.ended) return;
    let delayMs = FOLLOW_UP_MS;
    try {
      const info = await this.host.backend.inventory.describe(this.uuid);
      if (info.stamp !== this.#info.stamp) this.#revision++;
      this.#info = info;
      this.#problem = undefined;
      this.exists = true;
    } catch (error) {
      this.#problem = this.#explain(error);
      this.exists = !isKind(error, 'not-found');
      // A lock goes with the start or stop that took it.
      if (!isKind(error, 'locked')) delayMs = RETRY_MS;
    }
    clearTimeout(this.#followUp);
    if (this.exists && !this.lifetime.ended && (this.#problem || !isSettled(this.#info.state))) {
      const again = () => void (this.host.problem ?? this.host.refreshInTurn(this));
      this.#followUp = setTimeout(again, delayMs);
    }
    this.host.changed();
  });

  readonly #readDetails = coalesce(async () => {
    this.#details = await this.host.backend.inventory.details(this.uuid);
    return this.#details;
  });

  /** Fresh, unless that would mean waiting for a task. */
  async details(): Promise<VmDetails> {
    return this.busy && this.#details ? this.#details : this.#readDetails();
  }

  /** Throws unless a task could start now. */
  requireIdle(): void {
    const { problem } = this.host;
    if (problem) throw new VirtualBoxError('unreachable', problem.message, problem.nextStep);
    if (this.busy) {
      throw new HttpError(
        409,
        `${this.#info.name} is busy: ${this.#task?.label.toLowerCase()}.`,
        'Wait for that to finish.',
      );
    }
  }

  /** Runs a change that every page sees, with its progress and outcome. */
  startTask(label: string, work: (backend: Backend, operation: Operation) => Promise<void>): StartedTask {
    this.requireIdle();
    let task: Task = { id: randomUUID(), label, status: 'running' };
    const update = (change: Partial<Task>) => {
      task = { ...task, ...change };
      this.#task = task;
      this.host.changed();
      return task;
    };
    const finished = work(this.host.backend, { progress: (percent) => update({ percent }) })
      .finally(() => this.refresh().then(() => this.#revision++))
      .then(
        () => update({ status: 'done', percent: 100 }),
        (error) => {
          update({ status: 'failed', error: this.#explain(error) });
          throw error;
        },
      );
    const logEnd = () =>
      this.host.log.info({ machine: this.id, task: label, status: task.status }, 'task ended');
    finished.then(logEnd, logEnd);
    return { task: update({}), finished };
  }

  #explain(error: unknown): Problem {
    if (!(error instanceof HttpError))
      this.host.log.error({ err: error, machine: this.id }, 'VirtualBox call failed');
    return toProblem(error);
  }
}
