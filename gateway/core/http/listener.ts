import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { ServerCertificate } from './certificate.ts';

export const HEADERS_TIMEOUT_MS = 10_000;
export const REQUEST_TIMEOUT_MS = 30_000;
export const MAX_CONNECTIONS = 16_384;

const LIMITS = {
  maxHeaderSize: 16 * 1024,
  headersTimeout: HEADERS_TIMEOUT_MS,
  requestTimeout: REQUEST_TIMEOUT_MS,
  connectionsCheckingInterval: 1000,
  // Longer than a proxy's usual 60 s, or the proxy could reuse a connection just as it closes.
  keepAliveTimeout: 72_000,
};

/** Node's own server, with or without TLS. A renewal leaves open connections alone. */
export function createListener(handler: RequestListener, certificate: ServerCertificate | undefined): Server {
  const server = certificate ? secureServer(handler, certificate) : createServer(LIMITS, handler);
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}

function secureServer(handler: RequestListener, certificate: ServerCertificate): Server {
  const options = { ...LIMITS, ...certificate.current.options, handshakeTimeout: HEADERS_TIMEOUT_MS };
  const server = createSecureServer(options, handler);
  certificate.onRenewal((renewed) => server.setSecureContext(renewed.options));
  return server;
}
