import { Readable } from 'node:stream';
import type { AuditEntry } from '../../../protocol/api/audit.ts';
import type { Store } from '../../store/store.ts';
import { route } from '../http/route.ts';
import type { HttpServer } from '../http/server.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Audit } from './audit.ts';
import { toCsv } from './csv.ts';
import { searchAudit } from './search.ts';

export function addAuditRoutes(http: HttpServer, audit: Audit, store: Store, machines: Catalog): void {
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
    if (reply.statusCode < 500) await audit.written();
  });

  const machineNames = () => new Map(machines.list().map(({ summary }) => [summary.id, summary.name]));

  route(http, 'GET /api/audit', async ({ query, socket }) => {
    await audit.written();
    const found: AuditEntry[] = [];
    for await (const entries of searchAudit(store, query, {
      limit: query.limit,
      machineNames: machineNames(),
    })) {
      if (socket.destroyed) break;
      found.push(...entries);
    }
    return found;
  });

  route(http, 'GET /api/audit.csv', async (request, reply) => {
    audit.record('audit.exported', request, {});
    await audit.written();
    reply
      .type('text/csv; charset=utf-8')
      .header(
        'content-disposition',
        `attachment; filename="audit-${new Date().toISOString().slice(0, 10)}.csv"`,
      );
    const entries = searchAudit(store, request.query, { machineNames: machineNames() });
    return Readable.from(toCsv(entries), { objectMode: false });
  });
}
