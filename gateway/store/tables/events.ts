import type { Generated } from 'kysely';
import type { MigrationStep } from '../migration.ts';

export interface EventTables {
  events: {
    id: Generated<number>;
    hostId: string;
    /** Null for a host's own. */
    machineId: string | null;
    /** JSON: a `VmEvent`. */
    event: string;
  };
  /** The latest state of each VM and host, so that a change is noticed after a restart, and only once. */
  knownStates: {
    /** A machine's id, or `host/ID`. */
    subject: string;
    state: string;
    since: number;
    /** JSON: the `VmEvent` that led to it, if that was an incident. */
    incident: string | null;
  };
  restartPolicies: {
    machineId: string;
    perHour: number;
    /** JSON: the times of the latest restarts. */
    restarts: string;
  };
  vmsToBringBack: {
    machineId: string;
    hostId: string;
    /** Running or paused. */
    state: string;
    /** Null while it is being stopped. */
    stoppedAt: number | null;
  };
  webhooks: {
    id: string;
    name: string;
    format: string;
    events: string;
    /** Its address and its signing secret. */
    sealed: string;
    /** Nothing is sent before then: it has failed, or a gateway is sending to it. */
    dueAt: number;
    /** In a row. */
    failures: number;
    triedAt: number | null;
    problem: string | null;
  };
  webhookDeliveries: { id: Generated<number>; webhookId: string; event: string };
}

export const createEventTables: MigrationStep = async ({ schema }) => {
  await schema
    .createTable('events')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('hostId', 'text', (column) => column.notNull())
    .addColumn('machineId', 'text')
    .addColumn('event', 'text', (column) => column.notNull())
    .execute();
  for (const column of ['hostId', 'machineId']) {
    await schema.createIndex(`events_${column}`).on('events').column(column).execute();
  }
  await schema
    .createTable('knownStates')
    .addColumn('subject', 'text', (column) => column.primaryKey())
    .addColumn('state', 'text', (column) => column.notNull())
    .addColumn('since', 'bigint', (column) => column.notNull())
    .addColumn('incident', 'text')
    .execute();
  await schema
    .createTable('restartPolicies')
    .addColumn('machineId', 'text', (column) => column.primaryKey())
    .addColumn('perHour', 'integer', (column) => column.notNull())
    .addColumn('restarts', 'text', (column) => column.notNull())
    .execute();
  await schema
    .createTable('vmsToBringBack')
    .addColumn('machineId', 'text', (column) => column.primaryKey())
    .addColumn('hostId', 'text', (column) => column.notNull())
    .addColumn('state', 'text', (column) => column.notNull())
    .addColumn('stoppedAt', 'bigint')
    .execute();
  await schema
    .createTable('webhooks')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('format', 'text', (column) => column.notNull())
    .addColumn('events', 'text', (column) => column.notNull())
    .addColumn('sealed', 'text', (column) => column.notNull())
    .addColumn('dueAt', 'bigint', (column) => column.notNull())
    .addColumn('failures', 'integer', (column) => column.notNull())
    .addColumn('triedAt', 'bigint')
    .addColumn('problem', 'text')
    .execute();
  await schema
    .createTable('webhookDeliveries')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('webhookId', 'text', (column) =>
      column.notNull().references('webhooks.id').onDelete('cascade'),
    )
    .addColumn('event', 'text', (column) => column.notNull())
    .execute();
};
