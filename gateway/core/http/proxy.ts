import { BlockList, isIP, isIPv6 } from 'node:net';
import { errorCodes, type FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { badProxyHeader } from '../../../protocol/failures/request.ts';
import { type IsProxy, readForwarded } from './forwarded.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Where the browser sees the page, as far as the gateway knows: `/` or, say, `/vrdp/`. */
    readonly basePath: string;
  }
}

const SIGNS_OF_A_PROXY = ['x-forwarded-for', 'x-forwarded-proto', 'forwarded', 'x-real-ip'];

const familyOf = (address: string) => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Only these peers' forwarded headers shape `request.ip`, `.protocol` and `.host`. */
export function proxyTest(subnets: readonly string[]): IsProxy {
  const trusted = new BlockList();
  for (const [address = '', bits] of subnets.map((subnet) => subnet.split('/'))) {
    trusted.addSubnet(address, Number(bits ?? (isIPv6(address) ? 128 : 32)), familyOf(address));
  }
  return (address = '') => isIP(address) !== 0 && trusted.check(address, familyOf(address));
}

/** A proxy may take the public path off, or leave it on. */
export function withoutBasePath(url: string, publicUrl: URL | undefined): string {
  const base = publicUrl?.pathname ?? '/';
  return url.startsWith(base) ? url.slice(base.length - 1) : url;
}

/** Has to come before whatever reads `request.ip`, `.protocol` or `.host`. */
export function normalizeForwarded(http: FastifyInstance, isProxy: IsProxy): void {
  http.addHook('onRequest', ({ raw: { headers }, socket: { remoteAddress: peer } }, _reply, done) => {
    const forwarded = peer && isProxy(peer) ? readForwarded(headers, peer, isProxy) : {};
    for (const [name, value] of Object.entries<string | undefined>(forwarded))
      if (value) headers[name] = value;
    done();
  });
}

/** A proxy that is spoken to in HTTP/2 or 3 may pass on a request without a body as an empty, chunked one. */
export function acceptEmptyBodies(http: FastifyInstance): void {
  http.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) =>
    done(body.length > 0 ? new errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE() : null),
  );
}

export function serveBehindProxy(
  http: FastifyInstance,
  publicUrl: URL | undefined,
  isProxy: IsProxy,
  log: Logger,
): void {
  const base = publicUrl?.pathname ?? '/';
  http.decorateRequest('basePath', {
    getter() {
      const forwarded = isProxy(this.socket.remoteAddress) && 'x-forwarded-for' in this.headers;
      return forwarded || this.originalUrl.startsWith(base) ? base : '/';
    },
  });

  let warned = false;
  http.addHook('onRequest', async (request, reply) => {
    const peer = request.socket.remoteAddress;
    if (isProxy(peer)) {
      // Throttles and the audit log rely on these.
      if (!isIP(request.ip)) throw badHeader('X-Forwarded-For', 'IP addresses');
      if (!/^https?$/.test(request.protocol)) throw badHeader('X-Forwarded-Proto', 'http or https');
    } else if (!warned && SIGNS_OF_A_PROXY.some((name) => name in request.headers)) {
      warned = true;
      log.warn({ peer }, 'forwarded headers ignored; if this is your proxy, name it with --trust-proxy');
    }

    // The page's addresses are relative, so it works only with the final slash.
    const [path = ''] = request.url.split('?', 1);
    if (`${path}/` === base) return reply.redirect(base + request.url.slice(path.length), 308);
  });
}

const badHeader = (header: string, wanted: string) => badProxyHeader.error({ header, wanted });
