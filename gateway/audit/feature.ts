import { Readable } from 'node:stream';
import { z } from 'zod';
import type { AuditEntry } from '../../protocol/accounts/audit.ts';
import type { Gateway, GatewayFeature } from '../gateway.ts';
import { toCsv } from './csv.ts';
import { pruneAudit } from './retention.ts';
import { auditFilter, searchAudit } from './search.ts';

const MAX_PAGE_ENTRIES = 1000;
const PRUNE_INTERVAL_MS = 3_600_000;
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

export const auditFeature: GatewayFeature = (gateway) => {
  const { http, store, audit } = gateway;
  keepPruning(gateway);

  http.addHook('onSend', async (request, reply) => {
    if (request.method === 'GET' || request.method === 'HEAD') return;
    const { config, schema } = request.routeOptions;
    if (request.machine && config.access === 'administer' && reply.statusCode < 300) {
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
};

function keepPruning({ store, settings, lifetime, log }: Gateway): void {
  const prune = () =>
    pruneAudit(store, settings.accounts.auditDays).catch((error) => {
      if (!lifetime.ended) log.error({ err: error }, 'old audit entries could not be deleted');
    });
  const timer = setInterval(prune, PRUNE_INTERVAL_MS);
  lifetime.add(() => clearInterval(timer));
  void prune();
}
