import type { Generated } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface AuditTables {
  /** Names are copied in, so that an entry outlives its person and its machine. */
  audit: {
    id: Generated<number>;
    at: number;
    action: string;
    actorId: string | null;
    actor: string | null;
    address: string | null;
    machineId: string | null;
    machine: string | null;
    /** JSON. */
    details: string;
  };
  /** Each value that a column of the log holds, with a name that people know it by. */
  auditNames: { field: NamedColumn; value: string; name: string; folded: string };
  /** One row: the id of the last entry whose names are there. */
  auditNamed: { upTo: number };
}

export type NamedColumn = 'action' | 'actor' | 'actorId' | 'address' | 'machineId';

export const createAuditTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('audit')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('at', 'bigint', (column) => column.notNull())
    .addColumn('action', 'text', (column) => column.notNull())
    .addColumn('actorId', 'text')
    .addColumn('actor', 'text')
    .addColumn('address', 'text')
    .addColumn('machineId', 'text')
    .addColumn('machine', 'text')
    .addColumn('details', 'text', (column) => column.notNull())
    .execute();
  await schema.createIndex('auditByTime').on('audit').column('at').execute();
};

export const indexAuditLog: MigrationStep = async (store) => {
  await store.schema
    .createTable('auditNames')
    .addColumn('field', 'text', (column) => column.notNull())
    .addColumn('value', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('folded', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('auditNamesKey', ['field', 'value', 'name'])
    .execute();
  await store.schema
    .createIndex('auditNamesByText')
    .on('auditNames')
    .columns(['field', 'folded', 'value'])
    .execute();
  for (const field of ['action', 'actor', 'actorId', 'address', 'machineId']) {
    await store.schema.createIndex(`auditBy_${field}`).on('audit').column(field).execute();
  }
  await store.schema
    .createTable('auditNamed')
    .addColumn('upTo', 'bigint', (column) => column.notNull())
    .execute();
  await store.insertInto('auditNamed').values({ upTo: 0 }).execute();

  // The other names follow later. These cannot wait: the very next change may remove their account.
  const actors = store
    .selectFrom('users')
    .select((row) => [row(row.val('user:'), '||', row.ref('id')).as('actorId'), 'username'])
    .unionAll(
      store
        .selectFrom('tokens')
        .innerJoin('users', 'users.id', 'tokens.userId')
        .select((row) => [row(row.val('token:'), '||', row.ref('tokens.id')).as('actorId'), 'username']),
    );
  await store
    .insertInto('auditNames')
    .columns(['field', 'value', 'name', 'folded'])
    .expression(
      store
        .selectFrom(actors.as('actors'))
        .select((row) => [row.val('actorId').as('field'), 'actorId', 'username', 'username as folded'])
        .where('actorId', 'in', store.selectFrom('audit').select('actorId')),
    )
    .execute();
};
