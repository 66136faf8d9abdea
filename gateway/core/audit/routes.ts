import { Readable } from 'node:stream';
import { z } from 'zod';
import type { AuditEntry } from '../../../protocol/accounts/audit.ts';
import type { Store } from '../../store/store.ts';
import type { HttpServer } from '../http/server.ts';
import type { Audit } from './audit.ts';
import { toCsv } from './csv.ts';
import { auditFilter, searchAudit } from './search.ts';

const MAX_PAGE_ENTRIES = 1000;
const config = { access: 'administer' } as const;

const text = z.string().nullable();
const entrySchema = z.object({
  id: z.number(),
  at: z.iso.datetime(),
  action: z.string(),
  actor: text,
  actorId: text,
  account: text,
  address: text,
  machineId: text,
  machine: text,
  details: z.record(z.string(), z.unknown()),
});

export function addAuditRoutes(http: HttpServer, audit: Audit, store: Store): void {
  http.addHook('onSend', async (request, reply) => {
    if (request.method === 'GET' || request.method === 'HEAD') return;
    const { config, schema } = request.routeOptions;
    if (
      request.machine &&
      (config.access === 'administer' || config.access === 'restore') &&
      reply.statusCode < 300
    ) {
      audit.record('machine.changed', request, { change: schema?.summary ?? request.method });
    }
    // What has been acknowledged is in the log, even if the process is killed next.
    await audit.written();
  });

  http.get(
    '/api/audit',
    {
      config,
      schema: {
        summary: 'Search the audit log, newest first',
        querystring: auditFilter.extend({
          limit: z.coerce.number().int().min(1).max(MAX_PAGE_ENTRIES).default(100),
        }),
        response: { 200: z.array(entrySchema) },
      },
    },
    async ({ query }) => {
      await audit.written();
      const found: AuditEntry[] = [];
      for await (const entries of searchAudit(store, query)) {
        if (found.push(...entries) >= query.limit) break;
      }
      return found.slice(0, query.limit);
    },
  );

  http.get(
    '/api/audit.csv',
    {
      config,
      schema: {
        summary: 'Export the audit log for a spreadsheet',
        querystring: auditFilter,
        response: { 200: { content: { 'text/csv': { schema: z.unknown() } } } },
      },
    },
    async (request, reply) => {
      audit.record('audit.exported', request, {});
      await audit.written();
      return reply
        .type('text/csv; charset=utf-8')
        .header(
          'content-disposition',
          `attachment; filename="audit-${new Date().toISOString().slice(0, 10)}.csv"`,
        )
        .send(Readable.from(toCsv(searchAudit(store, request.query)), { objectMode: false }));
    },
  );
}
