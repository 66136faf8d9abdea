import type { MigrationStep } from '../migration.ts';

export interface LocalHostTables {
  /** The id of each VirtualBox that one of several gateways has on its own computer. */
  localHosts: {
    id: string;
    /** JSON: what tells that VirtualBox from the others. */
    installation: string;
  };
}

export const createLocalHostTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('localHosts')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('installation', 'text', (column) => column.notNull().unique())
    .execute();
