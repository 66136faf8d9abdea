import type { EventEmitter } from 'node:events';
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { MAX_VIEWER_MESSAGE_BYTES } from '../../protocol/relay/message.ts';
import { OWNER } from '../access/owner.ts';
import type { GatewayFeature } from '../gateway.ts';
import { dismiss } from './dismiss.ts';
import { HttpError } from './http-error.ts';
import type { IsProxy } from './proxy.ts';
import type { HttpServer } from './server.ts';

/** How long an answer may wait for a caller who does not read it. */
const STALL_TIMEOUT_MS = 60_000;

/** For a caller who may send neither the clipboard nor USB data, which alone need more. */
export const MAX_SMALL_MESSAGE_BYTES = 256 * 1024;

/** Counts open sockets by whoever holds them. */
class Quota {
  readonly #held = new Map<string, number>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Holds a place until the socket closes, if one is free. */
  take(holder: string, socket: EventEmitter): boolean {
    const held = this.#held.get(holder) ?? 0;
    if (held >= this.#limit) return false;
    this.#held.set(holder, held + 1);
    socket.once('close', () => {
      const left = this.#held.get(holder)! - 1;
      if (left > 0) this.#held.set(holder, left);
      else this.#held.delete(holder);
    });
    return true;
  }
}

/** A trusted proxy speaks for many, and is not counted. */
export function limitConnections(server: Server, limit: number, isProxy: IsProxy): void {
  const quota = new Quota(limit);
  server.on('connection', (socket: Socket) => {
    const address = socket.remoteAddress;
    if (!isProxy(address) && !(address && quota.take(address, socket))) socket.destroy();
  });
}

/** Bounds what one caller can hold open. It has to come before the routes. */
export const limitsFeature: GatewayFeature = ({ http, settings }) => {
  limitSockets(http, settings.socketsPerCaller);
  limitMessages(http);
  http.addHook('onSend', (_request, reply, _payload, done) => {
    reply.raw.socket?.setTimeout(STALL_TIMEOUT_MS);
    done();
  });
};

function limitSockets(http: HttpServer, limit: number): void {
  const quota = new Quota(limit);
  const socketRoutes = new Set<string | undefined>();
  http.addHook('onRoute', ({ url, websocket }) => {
    if (websocket) socketRoutes.add(url);
  });

  http.addHook('preHandler', async ({ ws, raw, routeOptions, principal, ip, is404 }, reply) => {
    if (!ws || is404) return;
    // The plugin would upgrade on any route, and so let a stranger send messages of the full size.
    if (!socketRoutes.has(routeOptions.url)) {
      throw new HttpError(400, 'There is no WebSocket at this address.', 'Leave out the Upgrade header.');
    }
    if (raw.socket.destroyed) return void reply.hijack();
    if (principal?.id === OWNER.id || quota.take(principal?.id ?? ip, raw.socket)) return;

    // A browser hides the answer to a refused upgrade, so the reason goes over the socket.
    reply.hijack();
    http.websocketServer.handleUpgrade(raw, raw.socket, Buffer.alloc(0), (socket) =>
      dismiss(socket, 'try again later', {
        code: 'limit-reached',
        message: `You already have ${limit} connections to the gateway.`,
        nextStep: 'Close some tabs, and connect again.',
      }),
    );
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
