import { randomBytes } from 'node:crypto';
import type { ColumnDefinitionBuilder, Generated, Selectable } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface AccountTables {
  users: {
    id: string;
    username: string;
    name: string;
    /** To search by. SQLite knows no case beyond ASCII. */
    foldedName: string;
    /** Raised by each change that an administrator would want to have seen before making another. */
    version: Generated<number>;
    passwordHash: string | null;
    /** Sealed by the vault. */
    totpSecret: string | null;
    /** The time step of the last code that was taken. */
    totpStep: number;
    /** The provider's issuer, or `ldap:`, and its id for the person. */
    subject: string | null;
    /** JSON: their groups at the provider or in the directory, when it was last heard from. */
    groups: string;
    /** JSON. */
    grants: string;
    /** JSON: the sum of its teams' grants. */
    teamGrants: Generated<string>;
    disabledAt: number | null;
    expiresAt: number | null;
    /** When the directory was found to have removed or disabled the person. */
    leftAt: number | null;
    /** Of the link with which its holder may set a password. */
    linkDigest: string | null;
    linkExpiresAt: number | null;
    lastSignInAt: number | null;
  };
  sessions: {
    digest: string;
    /** Null for the owner. */
    userId: string | null;
    /** For the owner: a digest of the cookie together with the token that it rests on. */
    tokenProof: string | null;
    expiresAt: number;
  };
  recoveryCodes: { digest: string; userId: string };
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
  /** Version 0.1 signed the owner's cookies and did not store them. These may no longer become sessions. */
  ownerSignOuts: { digest: string };
  /** One row. */
  accessState: {
    /** Raised by each change that may concern an open socket. By it, a process learns of another's changes. */
    revision: number;
    /** In cookies' names, since browsers share them among a host's ports. */
    cookieId: string;
    signedCookiesUntil: number;
  };
  throttles: { key: string; count: number; lastAt: number };
  /** What gateways last listed, so that the command line can take a machine's name. `groups` is JSON. */
  listedMachines: { id: string; name: string; kind: string; host: string | null; groups: string };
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

const SIGNED_COOKIE_GRACE_MS = 30 * 86_400_000;

export const extendAccountTables: MigrationStep = async (store) => {
  const { schema } = store;
  const users = schema.alterTable('users');
  await users.addColumn('version', 'integer', (column) => column.notNull().defaultTo(1)).execute();
  await users.addColumn('foldedName', 'text', (column) => column.notNull().defaultTo('')).execute();
  for (const { id, name } of await store.selectFrom('users').select(['id', 'name']).execute()) {
    const foldedName = name.normalize('NFKC').toLowerCase();
    await store.updateTable('users').set({ foldedName }).where('id', '=', id).execute();
  }

  await schema.alterTable('sessions').renameTo('oldSessions').execute();
  await schema
    .createTable('sessions')
    .addColumn('digest', 'text', key)
    .addColumn('userId', 'text', (column) => column.references('users.id').onDelete('cascade'))
    .addColumn('tokenProof', 'text')
    .addColumn('expiresAt', 'bigint', required)
    .execute();
  const columns = ['digest', 'userId', 'expiresAt'];
  const old = store.selectFrom('oldSessions').select(columns);
  await store.insertInto('sessions').columns(columns).expression(old).execute();
  await schema.dropTable('oldSessions').execute();

  await schema
    .createTable('recoveryCodes')
    .addColumn('digest', 'text', key)
    .addColumn('userId', 'text', ofUser)
    .execute();
  for (const table of ['sessions', 'tokens', 'recoveryCodes']) {
    await schema.createIndex(`${table}ByUser`).on(table).column('userId').execute();
  }

  await schema.dropTable('accountsRevision').execute();
  await schema
    .createTable('accessState')
    .addColumn('revision', 'bigint', required)
    .addColumn('cookieId', 'text', required)
    .addColumn('signedCookiesUntil', 'bigint', required)
    .execute();
  const cookieId = randomBytes(4).toString('hex');
  await store
    .insertInto('accessState')
    .values({ revision: 0, cookieId, signedCookiesUntil: Date.now() + SIGNED_COOKIE_GRACE_MS })
    .execute();

  await schema
    .createTable('throttles')
    .addColumn('key', 'text', key)
    .addColumn('count', 'double precision', required)
    .addColumn('lastAt', 'bigint', required)
    .execute();
  await schema
    .createTable('listedMachines')
    .addColumn('id', 'text', key)
    .addColumn('name', 'text', required)
    .addColumn('kind', 'text', required)
    .addColumn('host', 'text')
    .addColumn('groups', 'text', required)
    .execute();
};

export const addExpiryAndPasswordLinks: MigrationStep = async ({ schema }) => {
  for (const column of ['expiresAt', 'leftAt', 'linkExpiresAt']) {
    await schema.alterTable('users').addColumn(column, 'bigint').execute();
  }
  await schema.alterTable('users').addColumn('linkDigest', 'text').execute();
  await schema.createIndex('usersByLink').on('users').column('linkDigest').execute();
};
