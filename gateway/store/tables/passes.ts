import type { ColumnDefinitionBuilder, Generated } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface PassTables {
  /** A secret that passes on some of its maker's access to one machine. */
  passes: {
    id: string;
    kind: 'invitation' | 'ticket' | 'usb';
    digest: string;
    machineId: string;
    /** A principal's id: the owner's, an account's or a token's. */
    makerId: string;
    /** That of the owner, or of the account behind the maker. */
    rootId: string;
    /** The digest of the maker's session, if the pass ends with it. */
    session: string | null;
    /** JSON: what the maker had to give at the time. */
    permissions: string;
    createdAt: number;
    expiresAt: number;
    /** Since when an invitation lets nobody else in, or a ticket is revoked. */
    closedAt: number | null;

    // Of an invitation.
    singleUse: Generated<number>;
    needsApproval: Generated<number>;
    onlyWhileHere: Generated<number>;
    /** What each new visitor starts with. */
    controlsAlone: Generated<number>;
    note: string | null;

    // Of a ticket.
    /** Whom it is for. Without a name, its holder is the maker in person. */
    name: string | null;
    /** The maker's own id for that person. */
    subject: string | null;
    sessionSeconds: number | null;
    /** A digest of what the first page to use it has sent with it. */
    claim: string | null;
    /** When that page can no longer come back. */
    lapsesAt: number | null;
  };
  /** People who have accepted an invitation. */
  visitors: {
    id: string;
    digest: string;
    passId: string;
    name: string;
    admittedAt: number | null;
    /** When the page of one who waits was last heard. */
    askedAt: number;
    /** Whether the latest decision about this visitor was that they may have control. */
    controlsAlone: number;
  };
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

const required = (column: ColumnDefinitionBuilder) => column.notNull();
const flag = (column: ColumnDefinitionBuilder) => column.notNull().defaultTo(0);

export const turnInvitationsIntoPasses: MigrationStep = async (store) => {
  const { schema } = store;
  await schema
    .createTable('passes')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('kind', 'text', required)
    .addColumn('digest', 'text', (column) => column.notNull().unique())
    .addColumn('machineId', 'text', required)
    .addColumn('makerId', 'text', required)
    .addColumn('rootId', 'text', required)
    .addColumn('session', 'text', (column) => column.references('sessions.digest').onDelete('cascade'))
    .addColumn('permissions', 'text', required)
    .addColumn('createdAt', 'bigint', required)
    .addColumn('expiresAt', 'bigint', required)
    .addColumn('singleUse', 'integer', flag)
    .addColumn('needsApproval', 'integer', flag)
    .addColumn('onlyWhileHere', 'integer', flag)
    .addColumn('controlsAlone', 'integer', flag)
    .addColumn('closedAt', 'bigint')
    .addColumn('name', 'text')
    .addColumn('sessionSeconds', 'integer')
    .addColumn('claim', 'text')
    .addColumn('lapsesAt', 'bigint')
    .execute();
  for (const column of ['machineId', 'makerId', 'rootId', 'session', 'expiresAt']) {
    await schema.createIndex(`passes_${column}`).on('passes').column(column).execute();
  }
  await schema
    .createTable('visitors')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('digest', 'text', (column) => column.notNull().unique())
    .addColumn('passId', 'text', (column) => column.notNull().references('passes.id').onDelete('cascade'))
    .addColumn('name', 'text', required)
    .addColumn('admittedAt', 'bigint')
    .addColumn('askedAt', 'bigint', required)
    .addColumn('controlsAlone', 'integer', flag)
    .execute();
  await schema.createIndex('visitorsByPass').on('visitors').column('passId').execute();

  const all = (table: string) => store.selectFrom(table).selectAll().execute();
  const roots = new Map((await all('tokens')).map(({ id, userId }) => [`token:${id}`, `user:${userId}`]));
  const controlling = new Set<string>();
  const now = Date.now();
  for (const { inviterId: makerId, ...same } of await all('invitations')) {
    if (JSON.parse(same.permissions).includes('control')) controlling.add(same.id);
    const added = { kind: 'invitation', makerId, rootId: roots.get(makerId) ?? makerId, createdAt: now };
    const controlsAlone = Number(controlling.has(same.id));
    await store
      .insertInto('passes')
      .values({ ...same, ...added, controlsAlone })
      .execute();
  }
  for (const { invitationId: passId, ...same } of await all('guests')) {
    const controlsAlone = Number(controlling.has(passId));
    await store
      .insertInto('visitors')
      .values({ ...same, passId, askedAt: now, controlsAlone })
      .execute();
  }
  await schema.dropTable('guests').execute();
  await schema.dropTable('invitations').execute();
};

export const addInvitationNotes: MigrationStep = async ({ schema }) => {
  await schema.alterTable('passes').addColumn('note', 'text').execute();
};

export const addTicketSubjects: MigrationStep = async ({ schema }) => {
  await schema.alterTable('passes').addColumn('subject', 'text').execute();
};
