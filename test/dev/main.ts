// `npm run dev [-- ARGUMENTS]`: Vite serves the page with hot reload, in front of a gateway that restarts
// when its source changes.
import { spawn } from 'node:child_process';
import { createServer } from 'vite';
import { newSecret } from '../../gateway/access/secrets.ts';

const GATEWAY_PORT = 8390;
const token = newSecret();
const toGateway = { target: `http://127.0.0.1:${GATEWAY_PORT}`, ws: true };

const loaders = ['--import', 'tsx', '--import', './test/support/typescript-in-threads.js'];
const flags = ['--port', String(GATEWAY_PORT), '--token', token, ...process.argv.slice(2)];
const gateway = spawn(process.execPath, ['--watch', ...loaders, 'gateway/main.ts', ...flags], {
  stdio: ['ignore', 'ignore', 'inherit'],
});
process.on('exit', () => gateway.kill());

const vite = await createServer({ server: { proxy: { '/api/': toGateway, '^/\\?token=': toGateway } } });
await vite.listen();
console.log(`Open ${vite.resolvedUrls.local[0]}?token=${token}`);
