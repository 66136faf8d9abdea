import type { MigrationStep } from '../migration.ts';

export interface KnownServerTables {
  /** Without a fingerprint, a row is the consent to reach that server without TLS. */
  knownServers: { identity: string; sha256: string | null };
}

export const createKnownServerTables: MigrationStep = ({ schema }) =>
  schema
    .createTable('knownServers')
    .addColumn('identity', 'text', (column) => column.primaryKey())
    .addColumn('sha256', 'text')
    .execute();
