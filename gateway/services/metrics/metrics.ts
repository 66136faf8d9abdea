import type { Socket } from 'node:net';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { sameSecret } from '../../base/secrets.ts';
import { VERSION } from '../../base/version.ts';
import type { Settings } from '../../config/settings.ts';
import type { Authenticator } from '../../core/access/access.ts';
import { policyAllows } from '../../core/access/policy.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Consoles } from '../../core/consoles/consoles.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import type { ServerCertificate } from '../../core/http/certificate.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Hosts } from '../../virtualbox/hosts.ts';

const ROUTE = '/metrics';
const DURATION_BUCKETS = [0.005, 0.025, 0.1, 0.5, 2.5, 10];

/** Exists on the one route alone, so its token opens nothing else. */
const SCRAPER: Principal = {
  id: 'metrics',
  name: 'Metrics scraper',
  ended: false,
  can: (permission) => permission === 'administer',
};

export const authenticateScraper =
  (token: string | undefined): Authenticator =>
  (request) =>
    token && request.routeOptions.url === ROUTE && sameSecret(bearerToken(request), token)
      ? SCRAPER
      : undefined;

let processRegistry: Registry | undefined;

/** These sample the event loop and cannot be stopped, so they start only when someone asks. */
function processMetrics(): Promise<string> {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry });
  }
  return processRegistry.metrics();
}

interface Parts {
  readonly audit: Audit;
  readonly consoles: Consoles;
  readonly machines: Catalog;
  readonly hosts: Hosts;
  readonly settings: Settings;
  readonly certificate: ServerCertificate | undefined;
}

/** No label names a person, and a caller cannot add one. */
export function addMetricsRoute(http: HttpServer, parts: Parts): void {
  const registry = new Registry();
  measureRequests(http, parts.audit, registry);
  measureTraffic(http, registry);
  measureState(http, parts, registry);

  http.get(ROUTE, { config: { access: 'administer' }, schema: { hide: true } }, async (_request, reply) =>
    reply.type(registry.contentType).send(`${await registry.metrics()}\n${await processMetrics()}`),
  );
}

function measureRequests(http: HttpServer, audit: Audit, registry: Registry): void {
  const durations = new Histogram({
    name: 'vrdp_web_http_request_duration_seconds',
    help: 'Time taken to answer requests.',
    labelNames: ['method', 'route', 'status'],
    buckets: DURATION_BUCKETS,
    registers: [registry],
  });
  http.addHook('onResponse', async ({ method, routeOptions: { url } }, { statusCode, elapsedTime }) => {
    const labels = url ? { method, route: url } : { method: 'any', route: 'none' };
    durations.observe({ ...labels, status: statusCode }, elapsedTime / 1000);
  });

  const events = new Counter({
    name: 'vrdp_web_audit_events_total',
    help: 'Sign-ins, refusals, consoles opened and the other actions of the audit log.',
    labelNames: ['action'],
    registers: [registry],
  });
  audit.onAction((action) => events.inc({ action }));
}

/** Reads the sockets' own counters when asked, so a frame costs nothing extra. */
function measureTraffic(http: HttpServer, registry: Registry): void {
  const counted = new Map<Socket, { sent: number; received: number }>();
  const bytes = new Counter({
    name: 'vrdp_web_websocket_bytes_total',
    help: 'Bytes on WebSockets.',
    labelNames: ['direction'],
    registers: [registry],
    collect: () => counted.forEach((_, socket) => void catchUp(socket)),
  });
  function catchUp(socket: Socket): void {
    const before = counted.get(socket)!;
    const now = { sent: socket.bytesWritten, received: socket.bytesRead };
    for (const direction of ['sent', 'received'] as const) {
      bytes.inc({ direction }, Math.max(0, now[direction] - before[direction]) || 0);
    }
    counted.set(socket, now);
  }
  http.websocketServer.on('connection', (websocket, { socket }) => {
    counted.set(socket, { sent: 0, received: 0 });
    websocket.once('close', () => {
      catchUp(socket);
      counted.delete(socket);
    });
  });
}

function measureState(
  http: HttpServer,
  { consoles, machines, hosts, certificate, settings }: Parts,
  registry: Registry,
): void {
  const gauge = (name: string, help: string, labelNames: string[], collect: (gauge: Gauge) => void) => {
    const made: Gauge = new Gauge({
      name: `vrdp_web_${name}`,
      help,
      labelNames,
      registers: [registry],
      collect() {
        made.reset();
        collect(made);
      },
    });
  };
  gauge('build_info', 'The version that runs.', ['version'], (each) => each.set({ version: VERSION }, 1));
  gauge('consoles', "Connections to machines' monitors.", [], (each) => each.set(consoles.count));
  gauge('viewers', 'Viewers of those consoles.', [], (each) => each.set(consoles.viewerCount));
  gauge('websockets', 'Open WebSockets.', [], (each) => each.set(http.websocketServer.clients.size));
  gauge('machines', 'Machines in the list.', ['state'], (each) => {
    for (const { summary } of machines.list()) each.inc({ state: summary.state });
  });
  if (settings.metrics.names !== false) {
    const vms = () =>
      hosts.machines().flatMap((vm) => (policyAllows(settings, 'view', vm) ? vm.summary : []));
    gauge('machine_state', "1 for each VM's state.", ['id', 'name', 'host', 'state'], (each) => {
      for (const { id, name, host, state } of vms()) each.set({ id, name, host, state }, 1);
    });
    gauge(
      'machine_incident',
      '1 while a VM is in a state that nobody planned.',
      ['id', 'name', 'host', 'kind'],
      (each) => {
        for (const { id, name, host, incident } of vms())
          if (incident) each.set({ id, name, host, kind: incident.kind }, 1);
      },
    );
    gauge('host_up', 'Whether a VirtualBox host answers.', ['host', 'name'], (each) => {
      for (const { summary } of hosts.all)
        each.set({ host: summary.id, name: summary.name }, Number(summary.status === 'online'));
    });
  }
  if (!certificate) return;
  gauge('certificate_expiry_timestamp_seconds', 'When the certificate in use expires.', [], (each) =>
    each.set(Date.parse(certificate.current.leaf.validTo) / 1000),
  );
}
