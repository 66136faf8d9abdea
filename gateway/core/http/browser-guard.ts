import { isIP } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { otherSite, unknownHostName } from '../../../protocol/failures/request.ts';
import type { Settings } from '../../config/settings.ts';
import { admitsOrigin } from './cross-origin.ts';

const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    "img-src 'self' data: blob:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; '),
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** Keeps other sites from using a visitor's browser against the gateway. */
export function guardBrowsers({ allowedHosts, publicUrl, embedding }: Settings) {
  const allowed = new Set(['localhost', ...allowedHosts.map((name) => name.toLowerCase())]);

  return async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    reply.headers(SECURITY_HEADERS);

    // A name that is not ours may have been pointed here by its owner (DNS rebinding). An address cannot.
    // Both count, since a page on the proxy's own computer could forge the forwarded one.
    for (const host of [request.headers.host, request.host]) {
      const name = URL.parse(`http://${host ?? ''}`)?.hostname ?? '';
      if (allowed.has(name) || isIP(name.replace(/^\[|\]$/g, ''))) continue;
      throw unknownHostName.error({ name });
    }
    const { origin } = request.headers;
    if (origin !== undefined && origin !== publicUrl?.origin && !isOwnOrigin(origin, request)) {
      if (admitsOrigin(origin, embedding, reply)) return;
      throw otherSite.error();
    }
  };
}

/** A proxy that is not trusted may have ended TLS unseen, so an HTTPS page passes on plain HTTP too. */
const isOwnOrigin = (origin: string, { protocol, host }: FastifyRequest): boolean =>
  [protocol, 'https'].some((scheme) => URL.parse(`${scheme}://${host}`)?.origin === origin);
