import type { FastifyReply, FastifyRequest } from 'fastify';
import type { CrossOrigin } from '../../../protocol/api/route.ts';
import { originNotListed } from '../../../protocol/failures/request.ts';
import { TICKET_PREFIX } from '../../../protocol/relay/ticket.ts';
import type { EmbeddingSettings } from '../../config/embedding.ts';
import { bearerToken } from './bearer-token.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** How another site's page may use the route. Without this, not at all. */
    crossOrigin?: CrossOrigin;
  }
}

export const presentsTicket = (request: FastifyRequest): boolean =>
  bearerToken(request)?.startsWith(TICKET_PREFIX) ?? false;

/** Whether a request from another origin may go on. A page that is only not listed can read why. */
export function admitsOrigin(
  origin: string,
  { origins, rdpwebOrigins }: EmbeddingSettings,
  reply: FastifyReply,
): boolean {
  const { request } = reply;
  const { crossOrigin } = request.routeOptions.config;
  if (crossOrigin === 'anyone') return true;

  if (crossOrigin === 'with-ticket' && presentsTicket(request)) {
    reply.header('access-control-allow-origin', '*');
    if (origins.includes(origin) || rdpwebOrigins.includes(origin)) return true;
    throw originNotListed.error({ flag: '--embed-origin' });
  }
  if (crossOrigin === 'rdpweb') {
    reply.headers({ 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' });
    if (rdpwebOrigins.includes(origin)) return true;
    throw originNotListed.error({ flag: '--rdpweb-origin' });
  }
  return false;
}
