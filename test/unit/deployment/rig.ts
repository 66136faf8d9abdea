import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { runGateway } from '../../support/in-process.ts';
import { startServer } from '../../support/server.ts';

export function owned(thing) {
  onTestFinished(() => thing.close());
  return thing;
}

/** A gateway with the one machine `web`, until the test ends. */
export async function deploy(listen = {}, config = {}) {
  const server = owned(await startServer({ monitors: [{ width: 64, height: 64 }] }));
  const targets = { web: `127.0.0.1:${server.port}` };
  return { server, gateway: owned(await runGateway({ targets, listen: { port: 0, ...listen }, ...config })) };
}

/** Unlike `fetch`, this can set `Host`, choose its own address and trust one certificate. */
export async function ask(url, options = {}) {
  const request = (url.startsWith('https') ? https : http).get(url, { agent: false, ...options });
  const [response] = await once(request, 'response');
  const peer = response.socket.getPeerCertificate?.();
  return { status: response.statusCode, headers: response.headers, peer, body: await text(response) };
}

/** A bare connection. `answer` is all that came before it closed. */
export async function dial({ port }, bytes = '') {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  let received = '';
  socket.on('data', (data) => {
    received += data;
  });
  const answer = new Promise((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  socket.write(bytes);
  return { socket, answer, received: () => received };
}
