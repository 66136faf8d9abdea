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
}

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
