import type { MigrationStep } from '../migration.ts';

export interface ClockTables {
  /** One row: what retention remembers of the clock. */
  clock: {
    /** The clock's last reading. */
    seenAt: number;
    /** The sum of its jumps, forward less backward. */
    aheadMs: number;
    /** What it showed while it was behind, and when that last was, by the time that retention believes. */
    behindFrom: number;
    behindTo: number;
    behindAt: number;
  };
}

export const createClockTables: MigrationStep = async (store) => {
  let table = store.schema.createTable('clock');
  for (const name of ['seenAt', 'aheadMs', 'behindFrom', 'behindTo', 'behindAt']) {
    table = table.addColumn(name, 'bigint', (column) => column.notNull().defaultTo(0));
  }
  await table.execute();
  // The clock may be wrong at this very start.
  const newest = await store
    .selectFrom('audit')
    .select('at')
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  await store
    .insertInto('clock')
    .values({ seenAt: newest?.at ?? Date.now() })
    .execute();
};
