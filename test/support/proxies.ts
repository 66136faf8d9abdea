import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { setTimeout as pause } from 'node:timers/promises';
import { issueCertificate } from './certificates.ts';
import { findProgram } from './programs.ts';
import { scratchFolder } from './scratch.ts';

const MANUAL = new URL('../../docs/proxies.md', import.meta.url);
const START_TIMEOUT_MS = 60_000;

const certificatePaths = ({ cert, key }) => ({
  '/etc/ssl/vm.example.org/fullchain.pem': cert,
  '/etc/ssl/vm.example.org/privkey.pem': key,
});

/** By program: the language of its block in the manual, what moves that to loopback, and the arguments that run it. */
const PROXIES = {
  nginx: {
    language: 'nginx',
    changes: (place) => ({
      'listen 443': `listen 127.0.0.1:${place.port}`,
      '/var/log/nginx/vrdp-web.log': place.log,
      ...certificatePaths(place),
    }),
    args(site, { scratch }) {
      const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
        (kind) => `${kind}_temp_path ${kind};`,
      );
      const config = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
        http { access_log off; ${folders.join(' ')} ${site} }`;
      return ['-p', scratch.path(), '-e', 'stderr', '-c', scratch.save('nginx.conf', config)];
    },
  },

  apache2: {
    language: 'apache',
    changes: (place) => ({
      '*:443': `*:${place.port}`,
      '/var/log/apache2/vrdp-web.log': place.log,
      ...certificatePaths(place),
    }),
    args(site, { scratch, port }) {
      const enabled = /^# a2enmod (.*)/.exec(site)[1].split(' ');
      const config = [
        ...['mpm_event', 'authz_core', ...enabled].map(
          (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
        ),
        ...['ServerName localhost', `Listen 127.0.0.1:${port}`, 'User nobody', 'Group nogroup'],
        ...['DefaultRuntimeDir .', 'PidFile apache.pid', 'ErrorLog "|/bin/cat"', site],
      ];
      return ['-X', '-d', scratch.path(), '-f', scratch.save('apache.conf', config.join('\n'))];
    },
  },

  caddy: {
    language: 'caddyfile',
    changes: ({ port, cert, key }) => ({
      'vm.example.org {': `https://:${port} {\n bind 127.0.0.1\n tls ${cert} ${key}`,
    }),
    args(site, { scratch }) {
      const config = `{\n admin off\n auto_https off\n}\n${site}`;
      return ['run', '--config', scratch.save('Caddyfile', config)];
    },
  },

  traefik: {
    language: 'yaml',
    changes: () => ({ 'Host(`vm.example.org`)': '(Host(`vm.localhost`) || Host(`127.0.0.1`))' }),
    args(site, { scratch, port, cert, key }) {
      const tls = { stores: { default: { defaultCertificate: { certFile: cert, keyFile: key } } } };
      return [
        '--global.checkNewVersion=false',
        `--entryPoints.websecure.address=127.0.0.1:${port}`,
        `--providers.file.filename=${scratch.save('routes.yaml', `${site}tls: ${JSON.stringify(tls)}`)}`,
      ];
    },
  },
};

export const withChanges = (example, changes) =>
  Object.entries(changes).reduce((text, [from, to]) => {
    if (!text.includes(from)) throw new Error(`The manual's configuration has no "${from}".`);
    return text.replace(from, () => to);
  }, example);

function fromManual(language, gatewayPort) {
  const [, block] = new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(readFileSync(MANUAL, 'utf8'));
  return withChanges(block, { '127.0.0.1:8389': `127.0.0.1:${gatewayPort}` });
}

const reachesGateway = (port, ca) =>
  once(get(`https://127.0.0.1:${port}/vrdp/healthz`, { ca, agent: false }), 'response').then(
    ([response]) => response.resume().statusCode === 200,
    () => false,
  );

/**
 * Runs a proxy on loopback with the manual's configuration, in front of a gateway that is running.
 * `changes` maps more of its text to other text, and `example` takes its place.
 */
export async function startProxy(program, { port, gatewayPort, example, changes = {} }) {
  const proxy = PROXIES[program];
  const scratch = scratchFolder();
  const place = { scratch, port, log: scratch.save('access.log', ''), ...issueCertificate(scratch, program) };
  const site = withChanges(example ?? fromManual(proxy.language, gatewayPort), {
    ...proxy.changes(place),
    ...changes,
  });
  const child = spawn(findProgram(program), proxy.args(site, place), {
    cwd: scratch.path(),
    env: { HOME: scratch.path() },
  });
  const closed = once(child, 'close').finally(scratch.close);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output += text;
    });
  }
  async function close() {
    child.kill('SIGKILL');
    await closed;
  }

  const ca = readFileSync(place.cert);
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await reachesGateway(port, ca))) {
    if (child.exitCode !== null || Date.now() > deadline) {
      await close();
      throw new Error(`${program} does not reach the gateway:\n${output}`);
    }
    await pause(20);
  }
  return { ca, log: () => output + readFileSync(place.log, 'utf8'), close };
}
