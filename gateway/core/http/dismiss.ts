import type { FastifyReply } from 'fastify';
import type { WebSocket } from 'ws';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { failedMessage } from '../../../protocol/relay/session-messages.ts';

/** For the reason to arrive. A peer that ignores the close is then cut off. */
const CLOSE_GRACE_MS = 200;

/** RFC 6455 7.4 and its IANA registry. */
const CLOSE_CODES = { 'going away': 1001, 'policy violation': 1008, 'try again later': 1013 };

/** Tells a WebSocket's peer why, and closes it. */
export function dismiss(socket: WebSocket, status: keyof typeof CLOSE_CODES, failure: Failure): void {
  socket.on('error', () => socket.terminate());
  if (socket.protocol === RELAY_PROTOCOL) socket.send(failedMessage.encode(failure));
  socket.close(CLOSE_CODES[status], failure.code);
  setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
}

/** A browser hides the answer to a refused upgrade, so the reason goes over the socket. */
export function refuseUpgrade(reply: FastifyReply, failure: Failure): void {
  const { raw, server } = reply.hijack().request;
  server.websocketServer.handleUpgrade(raw, raw.socket, Buffer.alloc(0), (socket) =>
    dismiss(socket, 'try again later', failure),
  );
}
