import { once } from 'node:events';
import { WebSocket } from 'ws';
import { RELAY_PROTOCOL } from '../../protocol/relay/message.ts';
import { failedMessage, openedMessage, openMessage } from '../../protocol/relay/session-messages.ts';

/** Speaks the relay's messages on a socket. */
export function asViewer(socket) {
  const inbox = [];
  socket.on('message', (bytes) => inbox.push(bytes));
  return {
    socket,
    send: (message, values) => socket.send(message.encode(values)),
    on: (message, handler) =>
      socket.on('message', (bytes) => bytes[0] === message.type && handler(message.decode(bytes))),
    /** Every message of one kind so far. */
    received: (message) => inbox.filter((bytes) => bytes[0] === message.type).map(message.decode),
    close: () => socket.terminate(),
    /** Sends only the header of a message. A reset, caused by the rest, could overtake the answer. */
    announce(length) {
      const header = Buffer.concat([Buffer.of(0x82, 0xff)], 14);
      header.writeUInt32BE(length, 6);
      socket._socket.write(header);
    },
  };
}

/** A viewer without a browser, as a modified page could be. Resolves once it has `opened` or a `failure`. */
export async function openViewer(gateway, { machine, monitor = 1, ...opening } = {}) {
  const id = machine ?? (await (await gateway.fetch('/api/machines')).json())[0].id;
  const socket = new WebSocket(`${gateway.origin}/api/machines/${id}/console`, RELAY_PROTOCOL, {
    headers: gateway.headers ?? { authorization: `Bearer ${gateway.token}` },
  });
  const viewer = {
    ...asViewer(socket),
    get opened() {
      return viewer.received(openedMessage)[0];
    },
    get failure() {
      return viewer.received(failedMessage)[0];
    },
  };
  socket.once('open', () => viewer.send(openMessage, { monitor, ...opening }));
  await once(socket, 'message');
  return viewer;
}
