import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { issueCertificate } from './certificates.ts';
import { findProgram } from './programs.ts';
import { scratchFolder } from './scratch.ts';

const MANUAL = new URL('../../docs/deployment.md', import.meta.url);

/** Runs nginx on loopback with the manual's configuration. `changes` maps more of its text to other text. */
export async function startNginx({ port, gatewayPort, changes = {} }) {
  const scratch = scratchFolder();
  const { cert, key } = issueCertificate(scratch, 'nginx');
  const site = Object.entries({
    'listen 443': `listen 127.0.0.1:${port}`,
    '127.0.0.1:8389': `127.0.0.1:${gatewayPort}`,
    '/etc/ssl/vm.example.org/fullchain.pem': cert,
    '/etc/ssl/vm.example.org/privkey.pem': key,
    '/var/log/nginx/vrdp-web.log': scratch.path('access.log'),
    ...changes,
  }).reduce(
    (text, [from, to]) => {
      if (!text.includes(from)) throw new Error(`The manual's configuration has no "${from}".`);
      return text.replace(from, () => to);
    },
    /```nginx\n(.*?)```/s.exec(readFileSync(MANUAL, 'utf8'))[1],
  );
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const config = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http { access_log off; ${folders.join(' ')} ${site} }`;
  const args = ['-p', scratch.path(), '-e', 'stderr', '-c', scratch.save('nginx.conf', config)];
  const child = spawn(findProgram('nginx'), args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close').finally(scratch.close);
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });

  // It writes this file once it listens.
  while (!existsSync(scratch.path('nginx.pid'))) {
    if (child.exitCode !== null) throw new Error(`nginx did not start:\n${errors}`);
    await pause(20);
  }
  return {
    ca: readFileSync(cert),
    accessLog: () => readFileSync(scratch.path('access.log'), 'utf8'),
    async close() {
      child.kill('SIGKILL');
      await closed;
    },
  };
}
