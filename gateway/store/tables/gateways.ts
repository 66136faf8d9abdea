import type { MigrationStep } from '../migration.ts';

/** Used only on PostgreSQL, by `postgres/coordination.ts`. They describe what runs now, so no backup has them. */
export const COORDINATION_TABLES = ['gateways', 'leases'];

export const createCoordinationTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('gateways')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('link', 'text')
    .addColumn('publicKey', 'text', (column) => column.notNull())
    .addColumn('beats', 'bigint', (column) => column.notNull())
    .execute();
  await schema
    .createTable('leases')
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('gatewayId', 'text', (column) =>
      column.notNull().references('gateways.id').onDelete('cascade'),
    )
    .execute();
};
