// `npm run dev [-- ARGUMENTS]`: Vite serves the page with hot reload, in front of a gateway that restarts
// when its source changes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { createInterface } from 'node:readline';
import { createServer } from 'vite';
import { newSecret } from '../../gateway/base/secrets.ts';

async function freePort() {
  const server = createTcpServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function printedLink(output) {
  for await (const line of createInterface(output)) {
    const link = /https?:\S+/.exec(line);
    if (link) return new URL(link[0]);
  }
  throw new Error('The gateway ended before it was ready.');
}

// The port and the token are chosen here, so that the page stays signed in across restarts.
const flags = ['--port', String(await freePort()), `--token=${newSecret()}`, ...process.argv.slice(2)];
const loaders = ['--import', 'tsx', '--import', './test/support/typescript-in-threads.js'];
const gateway = spawn(process.execPath, ['--watch', ...loaders, 'gateway/main.ts', ...flags], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => gateway.kill());

const { origin, search } = await printedLink(gateway.stdout);
gateway.stdout.resume();
// Vite's own socket is at `/?token=` too, so only the API's sockets are passed on.
const proxy = { '/api/': { target: origin, ws: true }, '^/\\?token=': { target: origin } };
const vite = await createServer({ server: { proxy } });
await vite.listen();
console.log(`Open ${vite.resolvedUrls.local[0]}${search}`);
