import type { FastifyReply, FastifyRequest } from 'fastify';
import { TICKET_PREFIX } from '../../../protocol/relay/ticket.ts';
import type { EmbeddingSettings } from '../../config/embedding.ts';
import { bearerToken } from './bearer-token.ts';
import { HttpError } from './http-error.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** How another site's page may use the route. Without this, not at all. */
    crossOrigin?: 'anyone' | 'with-ticket' | 'rdpweb';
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
    throw notListed('--embed-origin');
  }
  if (crossOrigin === 'rdpweb') {
    reply.headers({ 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' });
    if (rdpwebOrigins.includes(origin)) return true;
    throw notListed('--rdpweb-origin');
  }
  return false;
}

const notListed = (flag: string) =>
  new HttpError(
    403,
    "The gateway's operator has not listed this page's origin.",
    `Start the gateway with ${flag} and the page's scheme, host and port.`,
  );
