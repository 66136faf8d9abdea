// A request goes to another gateway as it came, and is read there as if it had come directly.
import { once } from 'node:events';
import { type IncomingMessage, request as sendRequest } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { holderLost } from '../../../protocol/failures/request.ts';
import { STALL_TIMEOUT_MS } from '../http/limits.ts';
import { createListener } from '../http/listener.ts';
import type { HttpServer } from '../http/server.ts';

/** All that a gateway asks of a request's socket. */
export interface Origin {
  readonly remoteAddress: string | undefined;
  readonly localPort: number | undefined;
  readonly encrypted: boolean;
}

export const originOf = ({ socket }: FastifyRequest): Origin => ({
  remoteAddress: socket.remoteAddress,
  localPort: socket.localPort,
  encrypted: 'encrypted' in socket,
});

/** Makes the function that has `http` serve a link's socket, in the guise of the caller's own. */
export function receiver(http: HttpServer): (link: TLSSocket, origin: Origin) => void {
  const parser = createListener((...exchange) => http.server.emit('request', ...exchange), undefined);
  parser.on('upgrade', (...upgrade) => http.server.emit('upgrade', ...upgrade));
  return (link, { remoteAddress, localPort, encrypted }) => {
    Object.defineProperties(link, {
      remoteAddress: { value: remoteAddress },
      localPort: { value: localPort },
      encrypted: { value: encrypted },
    });
    parser.emit('connection', link);
  };
}

/** Only bytes are copied, so pings and pacing stay between the viewer and the holder. */
export function handOverSocket(reply: FastifyReply, link: Socket): void {
  const { raw, method, originalUrl } = reply.hijack().request;
  const headers = pairs(raw.rawHeaders).map(([name, value]) => `${name}: ${value}\r\n`);
  link.write(`${method} ${originalUrl} HTTP/1.1\r\n${headers.join('')}\r\n`, 'latin1');
  raw.socket.setNoDelay().setTimeout(0);
  splice(raw.socket, link);
  splice(link, raw.socket);
}

/** What one side has sent before it closed still reaches the other, if that reads it. */
function splice(from: Socket, to: Socket): void {
  const close = () => to.setTimeout(STALL_TIMEOUT_MS, () => to.destroy()).destroySoon();
  if (from.destroyed) close();
  else from.once('close', close).pipe(to);
}

export async function handOverRequest(reply: FastifyReply, link: Socket): Promise<void> {
  const { raw, method, originalUrl } = reply.request;
  // Node would otherwise announce a chunked body for a POST that has none.
  const hasBody = 'content-length' in raw.headers || 'transfer-encoding' in raw.headers;
  const headers = [
    ...without(raw.rawHeaders, /^(connection|keep-alive|expect|upgrade)$/i),
    ...(hasBody ? [] : ['content-length', '0']),
    // Or a refusal that comes before the body is through could be lost in a reset.
    ...['connection', 'keep-alive'],
  ];
  const sent = sendRequest({ method, path: originalUrl, headers, createConnection: () => link });
  const finish = () => {
    link.destroy();
    raw.unpipe(sent).resume();
  };
  reply.raw.once('close', finish);
  raw.pipe(sent.on('error', () => link.destroy()));

  const [answer] = (await once(sent, 'response').catch(() => {
    throw holderLost.error();
  })) as [IncomingMessage];
  reply.hijack();
  raw.socket.setTimeout(STALL_TIMEOUT_MS);
  const framing = /^(connection|keep-alive|transfer-encoding)$/i;
  reply.raw.writeHead(answer.statusCode!, without(answer.rawHeaders, framing));
  pipeline(answer, reply.raw, finish);
}

const pairs = (raw: readonly string[]) =>
  Array.from({ length: raw.length / 2 }, (_, index) => [raw[2 * index]!, raw[2 * index + 1]!] as const);

const without = (raw: readonly string[], names: RegExp) =>
  pairs(raw)
    .filter(([name]) => !names.test(name))
    .flat();
