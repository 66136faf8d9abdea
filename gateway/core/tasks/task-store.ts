import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Selectable } from 'kysely';
import type { TaskRecord } from '../../../protocol/api/tasks.ts';
import { busy, taskInterrupted } from '../../../protocol/failures/tasks.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { isRunning } from '../../base/processes.ts';
import type { Store } from '../../store/store.ts';
import type { TaskTables } from '../../store/tables/tasks.ts';

const MAX_STORED_TASKS = 1000;
/** A task whose gateway has given no sign of life for so long has lost its locks. */
const LEASE_MS = 30_000;

export interface StoredTask {
  readonly record: TaskRecord;
  readonly permission: Permission;
  readonly actorId: string;
}

type Row = Selectable<TaskTables['tasks']>;

/** The last part tells this process from an earlier one with its id, as in a container that was restarted. */
export const RUNNER = `${process.pid} ${hostname()} ${randomUUID()}`;

const fromRow = ({ record, permission, actorId }: Row): StoredTask => ({
  record: JSON.parse(record),
  permission: permission as Permission,
  actorId,
});

const toRow = ({ record, permission, actorId }: StoredTask) => ({
  id: record.id,
  record: JSON.stringify(record),
  machineId: record.machine ?? null,
  permission,
  actorId,
  startedAt: Date.parse(record.startedAt),
  runner: record.status === 'running' ? RUNNER : null,
  seenAt: Date.now(),
});

export function isAbandoned({ runner, seenAt }: Pick<Row, 'runner' | 'seenAt'>): boolean {
  const [pid, computer] = runner!.split(' ');
  if (Math.abs(Date.now() - seenAt) > LEASE_MS) return true;
  if (computer !== hostname()) return false;
  return Number(pid) === process.pid ? runner !== RUNNER : !isRunning(Number(pid));
}

/** Tasks and their locks, as every gateway on one store sees them. */
export class TaskStore {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Stores a new task with all its locks, or throws `busy`. One that is `forced` asks their holders to stop. */
  begin(task: StoredTask, locks: readonly string[], forced: boolean): Promise<void> {
    return this.#store.transaction().execute(async (store) => {
      await store.insertInto('tasks').values(toRow(task)).execute();
      for (const name of locks) {
        const taken = await store
          .insertInto('taskLocks')
          .values({ name, taskId: task.record.id })
          .onConflict((conflict) => conflict.doNothing())
          .returning('name')
          .executeTakeFirst();
        if (taken) continue;
        const holder = await store
          .selectFrom('tasks')
          .selectAll()
          .where('id', 'in', store.selectFrom('taskLocks').select('taskId').where('name', '=', name))
          .executeTakeFirstOrThrow();
        if (!forced) throw busy.error({ label: fromRow(holder).record.label });
        await this.askToCancel(holder.id, store);
      }
    });
  }

  /** Stores a running task's progress, and tells whether someone has asked it to stop. */
  async renew(task: StoredTask): Promise<boolean> {
    const row = await this.#store
      .updateTable('tasks')
      .set(toRow(task))
      .where('id', '=', task.record.id)
      .where('runner', 'is not', null)
      .returning('cancelAskedAt')
      .executeTakeFirst();
    return Boolean(row?.cancelAskedAt);
  }

  /** Stores the outcome, frees the locks, and forgets the oldest tasks. */
  end(task: StoredTask): Promise<void> {
    const row = toRow(task);
    return this.#store.transaction().execute(async (store) => {
      await store
        .insertInto('tasks')
        .values(row)
        .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
        .execute();
      await store.deleteFrom('taskLocks').where('taskId', '=', row.id).execute();
      const oldestKept = store
        .selectFrom('tasks')
        .select('startedAt')
        .orderBy('startedAt', 'desc')
        .limit(1)
        .offset(MAX_STORED_TASKS - 1);
      await store
        .deleteFrom('tasks')
        .where('runner', 'is', null)
        .where('startedAt', '<', oldestKept)
        .execute();
    });
  }

  async askToCancel(id: string, store: Store = this.#store): Promise<void> {
    await store.updateTable('tasks').set({ cancelAskedAt: Date.now() }).where('id', '=', id).execute();
  }

  /** The tasks whose gateway is gone, as they should be ended. */
  async abandoned(): Promise<StoredTask[]> {
    const rows = await this.#store.selectFrom('tasks').selectAll().where('runner', 'is not', null).execute();
    const outcome = {
      status: 'failed',
      error: taskInterrupted(),
      endedAt: new Date().toISOString(),
    } as const;
    return rows
      .filter(isAbandoned)
      .map(fromRow)
      .map((task) => ({ ...task, record: { ...task.record, ...outcome } }));
  }

  async find(id: string): Promise<StoredTask | undefined> {
    const row = await this.#store.selectFrom('tasks').selectAll().where('id', '=', id).executeTakeFirst();
    return row && fromRow(row);
  }

  /** Newest first. */
  async list(machine?: string): Promise<StoredTask[]> {
    const all = this.#store.selectFrom('tasks').selectAll().orderBy('startedAt', 'desc');
    return (await (machine === undefined ? all : all.where('machineId', '=', machine)).execute()).map(
      fromRow,
    );
  }
}
