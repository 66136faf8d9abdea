// Usage: forward.js FROM TO. One end of a tunnel; each is a port of loopback, or a Unix socket's path.
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

const [from, to] = process.argv
  .slice(2)
  .map((end) => (end.startsWith('/') ? { path: end } : { host: '127.0.0.1', port: Number(end) }));

createServer({ noDelay: true }, (socket) =>
  pipeline(socket, connect({ ...to, noDelay: true }), socket, () => {}),
).listen(from, () => process.stdout.write('ready'));
