import type { IncomingMessage } from 'node:http';
import { tooManySockets } from '../../../protocol/failures/consoles.ts';
import { noSocketHere } from '../../../protocol/failures/request.ts';
import { MAX_VIEWER_MESSAGE_BYTES } from '../../../protocol/relay/message.ts';
import { OWNER } from '../access/owner.ts';
import { refuseUpgrade } from './dismiss.ts';
import { Quota } from './quota.ts';
import type { HttpServer } from './server.ts';

/** How long an answer may wait for a caller who does not read it. */
export const STALL_TIMEOUT_MS = 60_000;

/** For a caller who may send neither the clipboard nor USB data, which alone need more. */
export const MAX_SMALL_MESSAGE_BYTES = 256 * 1024;

/** Bounds what one caller can hold open. It has to come before the routes. */
export function limitCallers(http: HttpServer, socketsPerCaller: number): void {
  limitSockets(http, socketsPerCaller);
  limitMessages(http);
  http.addHook('onSend', (_request, reply, _payload, done) => {
    reply.raw.socket?.setTimeout(STALL_TIMEOUT_MS);
    done();
  });
}

function limitSockets(http: HttpServer, limit: number): void {
  const quota = new Quota(limit);
  const socketRoutes = new Set<string | undefined>();
  http.addHook('onRoute', ({ url, websocket }) => {
    if (websocket) socketRoutes.add(url);
  });

  http.addHook('preHandler', async ({ ws, raw, routeOptions, principal, ip, is404 }, reply) => {
    if (!ws || is404) return;
    // The plugin would upgrade on any route, and so let a stranger send messages of the full size.
    if (!socketRoutes.has(routeOptions.url)) throw noSocketHere.error();
    if (raw.socket.destroyed) return void reply.hijack();
    if (principal?.id === OWNER.id || quota.take(principal?.id ?? ip, raw.socket)) return;
    refuseUpgrade(reply, tooManySockets({ limit }));
  });
}

function limitMessages(http: HttpServer): void {
  const server = http.websocketServer;
  const bulky = new WeakSet<IncomingMessage>();
  http.addHook('preHandler', async ({ ws, raw, principal, machine }) => {
    if (ws && machine && (principal.can('clipboard-to-guest', machine) || principal.can('usb', machine))) {
      bulky.add(raw);
    }
  });
  // ws has one limit for all its sockets, and copies it to a new one right after this event.
  server.on('headers', (_headers, raw) => {
    server.options.maxPayload = bulky.has(raw) ? MAX_VIEWER_MESSAGE_BYTES : MAX_SMALL_MESSAGE_BYTES;
  });
}
