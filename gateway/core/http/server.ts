import websocket from '@fastify/websocket';
import Fastify, { type FastifyError, type FastifyReply, type FastifyRequest } from 'fastify';
import { serializerCompiler, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Logger } from 'pino';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import type { Settings } from '../../config/settings.ts';
import { guardBrowsers } from './browser-guard.ts';
import type { ServerCertificate } from './certificate.ts';
import { HttpError } from './http-error.ts';
import { createListener } from './listener.ts';
import { proxyTest, serveBehindProxy, withoutBasePath } from './proxy.ts';
import { limitConnections } from './quota.ts';

const MAX_BODY_BYTES = 64 * 1024;

export type HttpServer = Awaited<ReturnType<typeof createHttpServer>>;

export async function createHttpServer(
  settings: Settings,
  log: Logger,
  certificate: ServerCertificate | undefined,
) {
  const isProxy = proxyTest(settings.trustedProxies);
  // Fastify gets no logger: it would write addresses, and the sign-in link holds the token.
  const http = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    serverFactory: (handler) => createListener(handler, certificate),
    trustProxy: isProxy,
    rewriteUrl: ({ url = '/' }) => withoutBasePath(url, settings.publicUrl),
    forceCloseConnections: true,
  }).withTypeProvider<ZodTypeProvider>();
  limitConnections(http.server, settings.connectionsPerAddress, isProxy);
  http.setValidatorCompiler(validatorCompiler);
  http.setSerializerCompiler(serializerCompiler);

  await http.register(websocket, {
    options: {
      handleProtocols: (offered) => offered.has(RELAY_PROTOCOL) && RELAY_PROTOCOL,
    },
  });
  http.addHook('onRequest', guardBrowsers(settings));
  serveBehindProxy(http, settings.publicUrl, isProxy, log);
  http.setNotFoundHandler(() => {
    throw new HttpError(404, 'There is nothing at this address.', 'Check the address and the method.');
  });
  http.setErrorHandler((error: FastifyError, request: FastifyRequest, reply: FastifyReply) => {
    const { statusCode, message, nextStep } = explain(error);
    if (statusCode === 500) log.error({ err: error, route: request.routeOptions.url }, 'request failed');
    return reply.code(statusCode).send({ message, nextStep });
  });
  return http;
}

function explain(error: FastifyError): HttpError {
  if (error instanceof HttpError) return error;
  if (error.statusCode !== undefined && error.statusCode < 500) {
    return new HttpError(error.statusCode, error.message, 'Correct the request and send it again.');
  }
  return new HttpError(500, 'The gateway met an error of its own.', 'Its log has the details.');
}
