import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { TaskRecord, TaskValues } from '../../../protocol/api/tasks.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { internalError } from '../../../protocol/failures/request.ts';
import { busy, taskCancelled, taskInterrupted } from '../../../protocol/failures/tasks.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { repeat } from '../../base/repeat.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { Store } from '../../store/store.ts';
import type { Principal } from '../access/principal.ts';
import type { Audit, AuditSubject } from '../audit/audit.ts';
import { Runners } from './runners.ts';
import { type StoredTask, TaskStore } from './task-store.ts';

const RENEW_MS = 2000;

export interface TaskPlan {
  readonly kind: string;
  readonly label: string;
  /** Stored and audited, so never a secret. */
  readonly parameters?: TaskValues;
  readonly by: Pick<Principal, 'id' | 'name' | 'address'>;
  /** Whoever has this, on the machine or else its host or the gateway, may see and cancel it too. */
  readonly permission: Permission;
  readonly machine?: AuditSubject['machine'];
  readonly host?: string;
  /** No two tasks hold one name. */
  readonly locks: readonly string[];
  /** It starts even so, and cancels the holders that can be. */
  readonly forced?: boolean;
  /** Only then is its signal ever aborted. */
  readonly cancellable?: boolean;
  /** May resolve to a result. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most work has no result, and need not return one.
  run(operation: { signal: AbortSignal; progress(percent: number): void }): Promise<TaskValues | void>;
}

export interface StartedTask {
  readonly task: TaskRecord;
  /** Resolves once the outcome is stored, or rejects with the task's error. */
  readonly finished: Promise<TaskRecord>;
}

interface Running extends StoredTask {
  record: TaskRecord;
  readonly plan: TaskPlan;
  readonly cancel: AbortController;
}

interface Parts {
  readonly store: Store;
  readonly audit: Pick<Audit, 'record'>;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  readonly coordination?: Coordination;
}

export const machineLock = (id: string): string => `machine/${id}`;

/** Long changes. A store that fails keeps none from running: a full disk is when one must delete or stop things. */
export class Tasks {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  readonly #store: TaskStore;
  readonly #runners: Runners;
  readonly #audit: Pick<Audit, 'record'>;
  readonly #log: Logger;
  readonly #running = new Map<string, Running>();
  /** By lock. */
  readonly #latest = new Map<string, TaskRecord>();
  /** Ended, but still holding their locks in the store. */
  readonly #unstored = new Set<StoredTask>();

  constructor(parts: Parts) {
    this.#runners = new Runners(parts.coordination);
    this.#store = new TaskStore(parts.store, this.#runners);
    this.#audit = parts.audit;
    this.#log = parts.log;
    repeat(parts.lifetime, RENEW_MS, () => this.#renew().catch(this.#logStoreError));
    // Among several gateways, one that has died may never be started again. A store that is away is no news.
    if (parts.coordination?.shared) repeat(parts.lifetime, RENEW_MS, () => this.recover().catch(() => {}));
  }

  /** This gateway's running tasks that hold a lock, oldest first. */
  holding(lock: string): TaskRecord[] {
    return this.#holders([lock]).map(({ record }) => record);
  }

  runsOn(host: string): boolean {
    return [...this.#running.values()].some(({ record }) => record.host === host);
  }

  /** The newest holder, or else the last one. */
  latest(lock: string): TaskRecord | undefined {
    return this.holding(lock).at(-1) ?? this.#latest.get(lock);
  }

  async start(plan: TaskPlan): Promise<StartedTask> {
    const { kind, label, parameters = {}, by, permission, locks, forced = false, cancellable = false } = plan;
    for (const holder of this.#holders(locks)) {
      if (!forced) throw busy.error({ label: holder.record.label });
      this.#abort(holder);
    }
    const record: TaskRecord = {
      id: randomUUID(),
      kind,
      label,
      parameters,
      status: 'running',
      cancellable,
      machine: plan.machine?.summary.id,
      host: plan.host,
      startedBy: by.name,
      startedAt: new Date().toISOString(),
    };
    const task = { record, permission, actorId: by.id, plan, cancel: new AbortController() };
    this.#running.set(record.id, task);
    try {
      await this.#runners.ready;
      await this.recover();
      await this.#store.begin(task, locks, forced);
    } catch (error) {
      if (!isFailure(error, busy)) this.#logStoreError(error);
      else {
        this.#running.delete(record.id);
        throw error;
      }
    } finally {
      this.#changed.emit();
    }
    const finished = this.#run(task);
    // Whoever does not wait finds the failure in the task.
    finished.catch(() => {});
    return { task: record, finished };
  }

  async find(id: string): Promise<StoredTask | undefined> {
    const unstored = [...this.#unstored].find(({ record }) => record.id === id);
    return this.#running.get(id) ?? unstored ?? this.#store.find(id);
  }

  async list(machine?: string): Promise<StoredTask[]> {
    return (await this.#store.list(machine)).map((task) => this.#running.get(task.record.id) ?? task);
  }

  async cancel(id: string): Promise<void> {
    const own = this.#running.get(id);
    if (own) this.#abort(own);
    else await this.#store.askToCancel(id);
  }

  /** Ends the tasks that a gateway left behind when it was killed, and frees their locks. */
  async recover(): Promise<void> {
    await this.#storeOutcomes();
    for (const task of await this.#store.abandoned()) {
      const { id, machine, startedBy } = task.record;
      if (this.#running.has(id) || !(await this.#store.end(task, { unlessEnded: true }))) continue;
      if (machine) this.#latest.set(machineLock(machine), task.record);
      this.#report(task.record, {
        principal: { id: task.actorId, name: startedBy },
        machine: machine ? { summary: { id: machine, name: machine } } : undefined,
      });
    }
  }

  /** Learns the latest task of each VM on a host that another gateway has had. Never rejects. */
  async recall(host: string): Promise<void> {
    try {
      await this.recover();
      for (const { record } of await this.#store.list()) {
        if (record.host !== host || !record.machine || !record.endedAt) continue;
        const lock = machineLock(record.machine);
        if (record.endedAt > (this.#latest.get(lock)?.endedAt ?? '')) this.#latest.set(lock, record);
      }
      this.#changed.emit();
    } catch (err) {
      this.#log.warn({ err, host }, "a host's tasks could not be read");
    }
  }

  /** Leaves VirtualBox to finish what it is doing, and stores that nobody saw the end. */
  async close(): Promise<void> {
    await Promise.all(
      [...this.#running.values()].map((task) =>
        this.#end(task, { status: 'failed', error: taskInterrupted() }),
      ),
    );
    this.#runners.close();
  }

  async #run(task: Running): Promise<TaskRecord> {
    const { signal } = task.cancel;
    const progress = (percent: number) => {
      task.record = { ...task.record, percent };
      this.#changed.emit();
    };
    try {
      const result = (await task.plan.run({ signal, progress })) ?? undefined;
      return await this.#end(task, { status: 'done', percent: 100, result });
    } catch (thrown) {
      const known = thrown instanceof FailureError;
      if (!known && !signal.aborted) this.#log.error({ err: thrown, task: task.record.kind }, 'task failed');
      const error = signal.aborted ? taskCancelled.error() : known ? thrown : internalError.error();
      await this.#end(task, { status: 'failed', error: error.failure });
      throw error;
    }
  }

  async #end(task: Running, outcome: Partial<TaskRecord>): Promise<TaskRecord> {
    const record = { ...task.record, ...outcome, endedAt: new Date().toISOString() };
    if (!this.#running.delete(record.id)) return task.record;
    task.record = record;
    for (const lock of task.plan.locks) this.#latest.set(lock, record);
    this.#unstored.add(task);
    this.#report(record, { principal: task.plan.by, machine: task.plan.machine });
    await this.#storeOutcomes().catch(this.#logStoreError);
    return record;
  }

  #report({ kind, machine, host, parameters, result, error }: TaskRecord, subject: AuditSubject): void {
    const details = { task: kind, ...(host && !machine && { host }), ...parameters, ...result };
    if (error)
      this.#audit.record('task.failed', subject, { ...details, code: error.code, reason: error.message });
    else this.#audit.record('task.done', subject, details);
    this.#changed.emit();
  }

  async #storeOutcomes(): Promise<void> {
    for (const task of this.#unstored) {
      await this.#store.end(task);
      this.#unstored.delete(task);
    }
  }

  async #renew(): Promise<void> {
    await this.#storeOutcomes();
    for (const task of this.#running.values()) if (await this.#store.renew(task)) this.#abort(task);
  }

  #holders(locks: readonly string[]): Running[] {
    return [...this.#running.values()].filter(({ plan }) => plan.locks.some((lock) => locks.includes(lock)));
  }

  #abort({ record, cancel }: Running): void {
    if (record.cancellable) cancel.abort();
  }

  readonly #logStoreError = (err: unknown) => this.#log.error({ err }, 'a task could not be stored');
}
