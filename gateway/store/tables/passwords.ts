import type { MigrationStep } from '../migration.ts';

export interface PasswordTables {
  machinePasswords: { machineId: string; sealed: string };
}

export const createPasswordTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('machinePasswords')
    .addColumn('machineId', 'text', (column) => column.primaryKey())
    .addColumn('sealed', 'text', (column) => column.notNull())
    .execute();
