import { subscribe, unsubscribe } from 'node:diagnostics_channel';

/** Hands `prepare` the next gateway's Fastify instance, before it has any route. */
export function beforeRoutes(prepare) {
  subscribe('fastify.initialization', function once({ fastify }) {
    unsubscribe('fastify.initialization', once);
    prepare(fastify);
  });
}
