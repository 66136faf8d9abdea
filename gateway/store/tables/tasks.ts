import type { MigrationStep } from '../migration.ts';

export interface TaskTables {
  tasks: {
    id: string;
    /** JSON: a `TaskRecord`. */
    record: string;
    machineId: string | null;
    /** What it takes to see or cancel another's task. */
    permission: string;
    actorId: string;
    startedAt: number;
    /** The computer and the process that run it. Null once it has ended. */
    runner: string | null;
    /** The runner's latest sign of life. */
    seenAt: number;
    cancelAskedAt: number | null;
  };
  taskLocks: { name: string; taskId: string };
}

export const createTaskTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('tasks')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('record', 'text', (column) => column.notNull())
    .addColumn('machineId', 'text')
    .addColumn('permission', 'text', (column) => column.notNull())
    .addColumn('actorId', 'text', (column) => column.notNull())
    .addColumn('startedAt', 'bigint', (column) => column.notNull())
    .addColumn('runner', 'text')
    .addColumn('seenAt', 'bigint', (column) => column.notNull())
    .addColumn('cancelAskedAt', 'bigint')
    .execute();
  for (const column of ['startedAt', 'machineId', 'runner']) {
    await schema.createIndex(`tasks_${column}`).on('tasks').column(column).execute();
  }
  await schema
    .createTable('taskLocks')
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('taskId', 'text', (column) => column.notNull().references('tasks.id').onDelete('cascade'))
    .execute();
};
