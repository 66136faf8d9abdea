import type { Logger } from 'pino';
import type { HttpServer } from './server.ts';

/** Logs the route's pattern and never the address, which may hold a token. */
export function logRequests(http: HttpServer, log: Logger): void {
  if (!log.isLevelEnabled('debug')) return;
  http.addHook('onResponse', async ({ method, routeOptions, ip, principal, machine }, reply) => {
    const who = { address: ip, user: principal?.id, machine: machine?.summary.id };
    const outcome = { status: reply.statusCode, ms: Math.round(reply.elapsedTime) };
    log.debug({ method, route: routeOptions.url, ...outcome, ...who }, 'request answered');
  });
}
