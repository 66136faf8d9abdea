import type { Selectable } from 'kysely';
import type { TaskRecord } from '../../../protocol/api/tasks.ts';
import { busy, taskInterrupted } from '../../../protocol/failures/tasks.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Store } from '../../store/store.ts';
import type { TaskTables } from '../../store/tables/tasks.ts';
import type { Runners } from './runners.ts';

const MAX_STORED_TASKS = 1000;

export interface StoredTask {
  readonly record: TaskRecord;
  readonly permission: Permission;
  readonly actorId: string;
}

type Row = Selectable<TaskTables['tasks']>;

const fromRow = ({ record, permission, actorId }: Row): StoredTask => ({
  record: JSON.parse(record),
  permission: permission as Permission,
  actorId,
});

const toRow = ({ record, permission, actorId }: StoredTask, runner: string | null) => ({
  id: record.id,
  record: JSON.stringify(record),
  machineId: record.machine ?? null,
  permission,
  actorId,
  startedAt: Date.parse(record.startedAt),
  runner,
  seenAt: Date.now(),
});

/** Tasks and their locks, as every gateway on one store sees them. */
export class TaskStore {
  readonly #store: Store;
  readonly #runners: Runners;

  constructor(store: Store, runners: Runners) {
    this.#store = store;
    this.#runners = runners;
  }

  /** Stores a new task with all its locks, or throws `busy`. One that is `forced` asks their holders to stop. */
  begin(task: StoredTask, locks: readonly string[], forced: boolean): Promise<void> {
    return this.#store.transaction().execute(async (store) => {
      await store.insertInto('tasks').values(toRow(task, this.#runners.own)).execute();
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
      .set(toRow(task, this.#runners.own))
      .where('id', '=', task.record.id)
      .where('runner', 'is not', null)
      .returning('cancelAskedAt')
      .executeTakeFirst();
    return Boolean(row?.cancelAskedAt);
  }

  /** Stores the outcome, frees the locks, and forgets the oldest tasks. False if `unlessEnded` has kept it from that. */
  end(task: StoredTask, { unlessEnded = false } = {}): Promise<boolean> {
    const row = toRow(task, null);
    return this.#store.transaction().execute(async (store) => {
      const running = store
        .selectFrom('tasks')
        .select('id')
        .where('id', '=', row.id)
        .where('runner', 'is not', null);
      if (unlessEnded && !(await running.executeTakeFirst())) return false;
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
      return true;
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
    const gone = await Promise.all(rows.map((row) => this.#runners.isGone(row)));
    return rows
      .filter((_, index) => gone[index])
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
