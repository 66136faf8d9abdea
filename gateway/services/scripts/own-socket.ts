import { createServer } from 'node:http';
import { duplexPair } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';

/** A WebSocket to this process, in memory, so that a route is a viewer under the same rules as any other. */
export function ownSocket(serve: (socket: WebSocket) => void): WebSocket {
  const [near, far] = duplexPair();
  near.once('close', () => far.destroy());
  far.once('close', () => near.destroy());
  const server = createServer();
  new WebSocketServer({ server }).on('connection', serve);
  server.emit('connection', far);
  return new WebSocket('ws://gateway', RELAY_PROTOCOL, { createConnection: () => near as never });
}
