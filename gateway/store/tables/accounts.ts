import type { ColumnDefinitionBuilder, Selectable } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface AccountTables {
  users: {
    id: string;
    username: string;
    name: string;
    passwordHash: string | null;
    /** Sealed by the vault. */
    totpSecret: string | null;
    /** The time step of the last code that was taken. */
    totpStep: number;
    /** The provider's issuer and its id for the person. */
    subject: string | null;
    /** JSON: the provider's groups at the last sign-in. */
    groups: string;
    /** JSON. */
    grants: string;
    disabledAt: number | null;
    lastSignInAt: number | null;
  };
  sessions: { digest: string; userId: string; expiresAt: number };
  tokens: {
    id: string;
    digest: string;
    userId: string;
    name: string;
    /** JSON. */
    permissions: string;
    createdAt: number;
    expiresAt: number | null;
    lastUsedAt: number | null;
  };
  /** The owner's cookies are signed, not stored, so it is the ended ones that are listed. */
  ownerSignOuts: { digest: string };
  /** One row, raised by every change to the others. By it, a process learns of another's changes. */
  accountsRevision: { revision: number };
}

export type Row<Table extends keyof AccountTables> = Selectable<AccountTables[Table]>;

const key = (column: ColumnDefinitionBuilder) => column.primaryKey();
const required = (column: ColumnDefinitionBuilder) => column.notNull();
const unique = (column: ColumnDefinitionBuilder) => column.notNull().unique();
const ofUser = (column: ColumnDefinitionBuilder) =>
  column.notNull().references('users.id').onDelete('cascade');

export const createAccountTables: MigrationStep = async (store) => {
  const { schema } = store;
  await schema
    .createTable('users')
    .addColumn('id', 'text', key)
    .addColumn('username', 'text', unique)
    .addColumn('name', 'text', required)
    .addColumn('passwordHash', 'text')
    .addColumn('totpSecret', 'text')
    .addColumn('totpStep', 'bigint', required)
    .addColumn('subject', 'text', (column) => column.unique())
    .addColumn('groups', 'text', required)
    .addColumn('grants', 'text', required)
    .addColumn('disabledAt', 'bigint')
    .addColumn('lastSignInAt', 'bigint')
    .execute();
  await schema
    .createTable('sessions')
    .addColumn('digest', 'text', key)
    .addColumn('userId', 'text', ofUser)
    .addColumn('expiresAt', 'bigint', required)
    .execute();
  await schema
    .createTable('tokens')
    .addColumn('id', 'text', key)
    .addColumn('digest', 'text', unique)
    .addColumn('userId', 'text', ofUser)
    .addColumn('name', 'text', required)
    .addColumn('permissions', 'text', required)
    .addColumn('createdAt', 'bigint', required)
    .addColumn('expiresAt', 'bigint')
    .addColumn('lastUsedAt', 'bigint')
    .execute();
  await schema.createTable('ownerSignOuts').addColumn('digest', 'text', key).execute();
  await schema.createTable('accountsRevision').addColumn('revision', 'bigint', required).execute();
  await store.insertInto('accountsRevision').values({ revision: 0 }).execute();
};
