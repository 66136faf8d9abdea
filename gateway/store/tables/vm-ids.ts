import type { MigrationStep } from '../migration.ts';

export interface VmIdTables {
  vmIds: { id: string; hostId: string; uuid: string };
}

export const createVmIdTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('vmIds')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('hostId', 'text', (column) => column.notNull())
    .addColumn('uuid', 'text', (column) => column.notNull())
    .addUniqueConstraint('vmIdsByHost', ['hostId', 'uuid'])
    .execute();
