import type { MigrationStep } from '../migration.ts';

export interface RecordingTables {
  recordingRequests: { machineId: string; monitor: number; makerId: string; makerName: string };
}

export const createRecordingTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('recordingRequests')
    .addColumn('machineId', 'text', (column) => column.notNull())
    .addColumn('monitor', 'integer', (column) => column.notNull())
    .addColumn('makerId', 'text', (column) => column.notNull())
    .addColumn('makerName', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('recordingRequestsKey', ['machineId', 'monitor'])
    .execute();
