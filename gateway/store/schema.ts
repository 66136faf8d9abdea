import type { MigrationStep } from './migration.ts';
import {
  type AccountTables,
  addExpiryAndPasswordLinks,
  createAccountTables,
  extendAccountTables,
} from './tables/accounts.ts';
import { type AuditTables, createAuditTables, indexAuditLog } from './tables/audit.ts';
import { type ClockTables, createClockTables } from './tables/clock.ts';
import { createDeletedMachineTables, type DeletedMachineTables } from './tables/deleted-machines.ts';
import { createEventTables, type EventTables } from './tables/events.ts';
import { createCoordinationTables } from './tables/gateways.ts';
import { createKnownServerTables, type KnownServerTables } from './tables/known-servers.ts';
import { createLocalHostTables, type LocalHostTables } from './tables/local-hosts.ts';
import {
  addInvitationNotes,
  addTicketSubjects,
  createInvitationTables,
  type PassTables,
  turnInvitationsIntoPasses,
} from './tables/passes.ts';
import { createPasswordTables, type PasswordTables } from './tables/passwords.ts';
import { createRecordingTables, type RecordingTables } from './tables/recordings.ts';
import { createStagingTables, type StagingTables } from './tables/staging.ts';
import { createTaskTables, type TaskTables } from './tables/tasks.ts';
import { createTeamTables, type TeamTables } from './tables/teams.ts';
import { createVmIdTables, type VmIdTables } from './tables/vm-ids.ts';

/** Times are milliseconds since 1970, in `bigint` columns. SQLite has no booleans: use 0 and 1, or a time. */
export type Tables = { migrations: { version: number } } & AccountTables &
  TeamTables &
  AuditTables &
  PassTables &
  VmIdTables &
  LocalHostTables &
  TaskTables &
  StagingTables &
  RecordingTables &
  KnownServerTables &
  ClockTables &
  EventTables &
  DeletedMachineTables &
  PasswordTables;

/** A store's version is how many of these it has had. One that has been released never changes. */
export const MIGRATIONS: readonly (readonly MigrationStep[])[] = [
  [createAccountTables, createAuditTables, createPasswordTables, createInvitationTables],
  [createVmIdTables],
  [createRecordingTables],
  [createTaskTables],
  [createKnownServerTables, createClockTables, indexAuditLog],
  [extendAccountTables, turnInvitationsIntoPasses],
  [addInvitationNotes],
  [createEventTables],
  [createStagingTables],
  [createDeletedMachineTables],
  [createCoordinationTables],
  [createLocalHostTables],
  [createTeamTables, addExpiryAndPasswordLinks],
  [addTicketSubjects],
];
