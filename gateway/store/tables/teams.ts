import type { Generated } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface TeamTables {
  teams: {
    id: string;
    name: string;
    foldedName: string;
    version: Generated<number>;
    /** The DN of the group that its members follow. Without one, administrators choose them. */
    ldapGroup: string | null;
    /** JSON. */
    grants: string;
  };
  teamMembers: { teamId: string; userId: string };
}

export const createTeamTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('teams')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('foldedName', 'text', (column) => column.notNull().unique())
    .addColumn('version', 'integer', (column) => column.notNull().defaultTo(1))
    .addColumn('ldapGroup', 'text')
    .addColumn('grants', 'text', (column) => column.notNull())
    .execute();
  await schema
    .createTable('teamMembers')
    .addColumn('teamId', 'text', (column) => column.notNull().references('teams.id').onDelete('cascade'))
    .addColumn('userId', 'text', (column) => column.notNull().references('users.id').onDelete('cascade'))
    .addPrimaryKeyConstraint('teamMembersKey', ['teamId', 'userId'])
    .execute();
  await schema.createIndex('teamMembersByUser').on('teamMembers').column('userId').execute();
  await schema
    .alterTable('users')
    .addColumn('teamGrants', 'text', (column) => column.notNull().defaultTo('{}'))
    .execute();
};
