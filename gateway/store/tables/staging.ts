import type { MigrationStep } from '../migration.ts';

export interface StagingTables {
  /** Folders on hosts that hold files on their way into or out of a guest. */
  stagedFolders: {
    id: string;
    hostId: string;
    /** The VM's. */
    uuid: string;
    folder: string;
    createdAt: number;
    /** As a task's. */
    runner: string;
    seenAt: number;
  };
}

export const createStagingTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('stagedFolders')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('hostId', 'text', (column) => column.notNull())
    .addColumn('uuid', 'text', (column) => column.notNull())
    .addColumn('folder', 'text', (column) => column.notNull())
    .addColumn('createdAt', 'bigint', (column) => column.notNull())
    .addColumn('runner', 'text', (column) => column.notNull())
    .addColumn('seenAt', 'bigint', (column) => column.notNull())
    .execute();
};
