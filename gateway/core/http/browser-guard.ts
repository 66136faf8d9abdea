import { isIP } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../../config/settings.ts';
import { admitsOrigin } from './cross-origin.ts';
import { HttpError } from './http-error.ts';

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
      throw new HttpError(
        403,
        'The gateway does not answer to this host name.',
        'Use its IP address, or start it with --allow-host and this name.',
      );
    }
    const { origin } = request.headers;
    if (origin !== undefined && origin !== publicUrl?.origin && !isOwnOrigin(origin, request)) {
      if (admitsOrigin(origin, embedding, reply)) return;
      throw new HttpError(
        403,
        'The request came from another site.',
        "Use the gateway's own page. Behind a proxy, give that page's address with --public-url.",
      );
    }
  };
}

/** A proxy that is not trusted may have ended TLS unseen, so an HTTPS page passes on plain HTTP too. */
const isOwnOrigin = (origin: string, { protocol, host }: FastifyRequest): boolean =>
  [protocol, 'https'].some((scheme) => URL.parse(`${scheme}://${host}`)?.origin === origin);
