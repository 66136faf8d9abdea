import type { MigrationStep } from '../migration.ts';

export interface DeletedMachineTables {
  /** What was recorded under an id until then is not a later machine's. */
  deletedMachines: { id: string; deletedAt: number };
}

export const createDeletedMachineTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('deletedMachines')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('deletedAt', 'bigint', (column) => column.notNull())
    .execute();
