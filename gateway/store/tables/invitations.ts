import type { MigrationStep } from '../migration.ts';

export interface InvitationTables {
  invitations: {
    id: string;
    digest: string;
    machineId: string;
    inviterId: string;
    /** A JSON array: what the inviter had to give when the link was made. */
    permissions: string;
    singleUse: number;
    needsApproval: number;
    expiresAt: number;
    closedAt: number | null;
  };
  guests: { id: string; digest: string; invitationId: string; name: string; admittedAt: number | null };
}

export const createInvitationTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('invitations')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('digest', 'text', (column) => column.notNull())
    .addColumn('machineId', 'text', (column) => column.notNull())
    .addColumn('inviterId', 'text', (column) => column.notNull())
    .addColumn('permissions', 'text', (column) => column.notNull())
    .addColumn('singleUse', 'integer', (column) => column.notNull())
    .addColumn('needsApproval', 'integer', (column) => column.notNull())
    .addColumn('expiresAt', 'bigint', (column) => column.notNull())
    .addColumn('closedAt', 'bigint')
    .execute();
  await schema
    .createTable('guests')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('digest', 'text', (column) => column.notNull())
    .addColumn('invitationId', 'text', (column) =>
      column.notNull().references('invitations.id').onDelete('cascade'),
    )
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('admittedAt', 'bigint')
    .execute();
};
