import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { serializerCompiler, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Logger } from 'pino';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import type { Settings } from '../../config/settings.ts';
import { guardBrowsers } from './browser-guard.ts';
import type { ServerCertificate } from './certificate.ts';
import { answerErrors } from './errors.ts';
import { createListener } from './listener.ts';
import {
  acceptEmptyBodies,
  normalizeForwarded,
  proxyTest,
  serveBehindProxy,
  withoutBasePath,
} from './proxy.ts';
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
  acceptEmptyBodies(http);
  normalizeForwarded(http, isProxy);
  http.addHook('onRequest', guardBrowsers(settings));
  serveBehindProxy(http, settings.publicUrl, isProxy, log);
  answerErrors(http, log);
  return http;
}
