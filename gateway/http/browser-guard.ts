import { isIP } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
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
export function guardBrowsers(allowedHosts: readonly string[]) {
  const allowed = new Set(['localhost', ...allowedHosts.map((name) => name.toLowerCase())]);

  return async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    reply.headers(SECURITY_HEADERS);

    // A name that is not ours may have been pointed here by its owner (DNS rebinding). An address cannot.
    const { host = '', origin } = request.headers;
    const name = URL.parse(`http://${host}`)?.hostname ?? '';
    if (!allowed.has(name) && !isIP(name.replace(/^\[|\]$/g, ''))) {
      throw new HttpError(
        403,
        'The gateway does not answer to this host name.',
        'Use its IP address, or start it with --allow-host and this name.',
      );
    }
    if (origin !== undefined && URL.parse(origin)?.host !== host.toLowerCase()) {
      throw new HttpError(403, 'The request came from another site.', "Use the gateway's own page.");
    }
  };
}
