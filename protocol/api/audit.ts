import { z } from 'zod';
import { download, type Routes, type Shape } from './route.ts';

const MAX_PAGE_ENTRIES = 1000;

const part = z.string().max(256).optional();
const time = z
  .union(
    [z.iso.datetime({ offset: true }), z.iso.date()],
    'Write a time as 2026-03-14 or 2026-03-14T09:26:53Z.',
  )
  .optional();

export const auditFilter = z.object({
  action: part.describe('An action such as console.refused, a kind such as console, or *.refused'),
  person: part.describe('Part of a name, a user name or an address'),
  account: part.describe('A whole user name: what that account and its tokens did'),
  machine: part.describe("Part of a machine's name or id"),
  note: part.describe("Part of an invitation's note"),
  since: time.describe('The first moment'),
  until: time.describe('The moment after the last'),
  before: z.coerce.number<number>().int().optional().describe('Only entries with a lower id'),
});
export type AuditFilter = Shape<typeof auditFilter>;

const text = z.string().nullable();
const entrySchema = z.object({
  id: z.number(),
  at: z.iso.datetime(),
  action: z.string(),
  actor: text.describe(
    'The name at the time. People choose their own at some providers, so `account` is surer.',
  ),
  actorId: text,
  account: text.describe("The actor's user name"),
  address: text,
  machineId: text,
  machine: text,
  details: z.record(z.string(), z.unknown()),
  names: z.record(z.string(), z.string()).describe('Of the machines whose UUIDs are in the details'),
});
export type AuditEntry = Shape<typeof entrySchema>;

export const auditRoutes = {
  'GET /api/audit': {
    summary: 'Search the audit log, newest first',
    access: 'administer',
    querystring: auditFilter.extend({
      limit: z.coerce.number<number>().int().min(1).max(MAX_PAGE_ENTRIES).default(100),
    }),
    response: { 200: z.array(entrySchema) },
  },
  'GET /api/audit.csv': {
    summary: 'Export the audit log for a spreadsheet',
    access: 'administer',
    querystring: auditFilter,
    response: { 200: download('text/csv') },
  },
} satisfies Routes;
