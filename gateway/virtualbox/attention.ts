import type { HttpServer } from '../core/http/server.ts';

const ATTENTION_MS = 60_000;

/** Someone is looking while a page is open, and for a while after a request about machines. */
export function trackAttention(http: HttpServer): () => boolean {
  let askedAt = performance.now();
  http.addHook('onResponse', async (request, reply) => {
    if (reply.statusCode < 400 && request.routeOptions.url?.startsWith('/api/machines'))
      askedAt = performance.now();
  });
  return () => http.websocketServer.clients.size > 0 || performance.now() - askedAt < ATTENTION_MS;
}
