import { once } from 'node:events';
import { createServer } from 'node:net';
import { WebSocket } from 'ws';
import { RELAY_PROTOCOL } from '../../protocol/relay/message.ts';
import { failedMessage } from '../../protocol/relay/session-messages.ts';
import {
  attachedMessage,
  attachMessage,
  inputMessage,
  outputMessage,
  shownMessage,
  statusMessage,
} from '../../protocol/serial/messages.ts';
import { asViewer } from './viewer.ts';

/** The guest's end of a serial port, at a path or on a free TCP port. */
export async function startSerialPort(path) {
  const sockets = [];
  const typed = [];
  const server = createServer((socket) => {
    sockets.push(socket);
    socket.on('data', (bytes) => typed.push(bytes)).on('error', () => {});
  });
  await once(server.listen(path ? { path } : { host: '127.0.0.1', port: 0 }), 'listening');
  return {
    address: path ?? `127.0.0.1:${server.address().port}`,
    sockets,
    typed: () => Buffer.concat(typed).toString(),
    /** Resolves when the system has taken the bytes. */
    write: (bytes) => new Promise((resolve) => sockets.at(-1).write(bytes, resolve)),
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** A serial viewer without a browser. It acknowledges output unless it is `stalled`. */
export async function openSerial(gateway, machine, { port = 1, resume, stalled = false } = {}) {
  const socket = new WebSocket(`${gateway.origin}/api/machines/${machine}/serial/${port}`, RELAY_PROTOCOL, {
    headers: gateway.headers ?? { authorization: `Bearer ${gateway.token}` },
  });
  const { send, on, received, close } = asViewer(socket);
  let unshown = 0;
  const show = () => {
    if (unshown > 0) send(shownMessage, { count: unshown });
    unshown = 0;
  };
  on(outputMessage, ({ data }) => {
    unshown += data.length;
    if (!stalled) show();
  });
  await once(socket, 'open');
  send(attachMessage, { resume });
  await once(socket, 'message');
  return {
    send,
    received,
    close,
    ...received(attachedMessage)[0],
    output: () => Buffer.concat(received(outputMessage).map(({ data }) => data)),
    status: () =>
      received(statusMessage)
        .map(({ problem }) => problem?.message ?? 'connected')
        .at(-1),
    failure: () => received(failedMessage)[0],
    type: (text) => send(inputMessage, { data: Buffer.from(text) }),
    wake() {
      stalled = false;
      show();
    },
  };
}
