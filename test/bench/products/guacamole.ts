import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import type { Address } from '../../../gateway/config/settings.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { processFamily } from '../measure/processes.ts';
import type { Parameters } from '../parameters.ts';
import type { BlindViewer, Product } from './product.ts';

const GREETING_TIMEOUT_MS = 5000;
const FILES = {
  '/': { type: 'text/html', path: 'guacamole.html' },
  '/guacamole-common.js': {
    type: 'text/javascript',
    path: '../../../node_modules/guacamole-common-js/dist/esm/guacamole-common.min.js',
  },
};

const instruction = (...values: unknown[]) =>
  `${values.map((value) => `${`${value}`.length}.${value}`).join(',')};`;

/** Where the last whole instruction ends. Each value is preceded by its length and followed by `,` or `;`. */
function wholeInstructions(text: string): number {
  let whole = 0;
  for (let at = 0, dot = text.indexOf('.'); dot >= 0; dot = text.indexOf('.', at)) {
    at = dot + Number(text.slice(at, dot)) + 2;
    if (text[at - 1] === ';') whole = at;
  }
  return whole;
}

/** What Guacamole's web application does between a WebSocket and guacd. Settings that are not given have their defaults. */
function tunnel(socket: WebSocket, guacd: Address, settings: object, { width, height }: Size): void {
  const daemon = connect({ ...guacd, noDelay: true }).setEncoding('utf8');
  let pending = '';
  let greeted = false;

  daemon.write(instruction('select', 'rdp'));
  daemon.on('data', (text) => {
    pending += text;
    const whole = pending.slice(0, wholeInstructions(pending));
    pending = pending.slice(whole.length);
    if (!whole) return;
    if (greeted) return socket.send(whole);
    greeted = true;
    const [, version, ...names] = whole
      .slice(0, -1)
      .split(',')
      .map((value) => value.replace(/^\d+\./, ''));
    daemon.write(
      instruction('size', width, height, 96) +
        instruction('audio', 'audio/L8', 'audio/L16') +
        instruction('video') +
        instruction('image', 'image/jpeg', 'image/png', 'image/webp') +
        instruction('connect', version, ...names.map((name) => settings[name] ?? '')),
    );
    socket.send(instruction('', crypto.randomUUID()));
  });
  socket.on('message', (message) => {
    const isPing = `${message}`.startsWith('0.,');
    if (isPing) socket.send(`${message}`);
    else daemon.write(message);
  });
  daemon.on('error', () => {}).on('close', () => socket.close());
  socket.on('error', () => {}).on('close', () => daemon.destroy());
}

function attach(lifetime: Lifetime, url: string): Promise<BlindViewer> {
  const socket = new WebSocket(url, 'guacamole', { perMessageDeflate: false });
  const viewer = { frames: 0, connected: true };
  lifetime.add(() => socket.terminate());
  return new Promise((resolve, reject) => {
    socket.on('message', (message) => {
      for (const [, timestamp] of `${message}`.matchAll(/4\.sync,\d+\.(\d+)/g)) {
        socket.send(instruction('sync', timestamp));
        viewer.frames++;
      }
      if (message.includes('3.img,')) resolve(viewer);
    });
    socket.on('error', reject).on('close', () => {
      viewer.connected = false;
      reject(new Error('guacd closed the connection before the first picture.'));
    });
  });
}

async function checkDaemon(guacd: Address): Promise<void> {
  const trial = connect(guacd);
  trial.write(instruction('select', 'rdp'));
  const signal = AbortSignal.timeout(GREETING_TIMEOUT_MS);
  const [greeting] = await once(trial, 'data', { signal }).catch(() => []);
  trial.destroy();
  if (`${greeting}`.startsWith('4.args,')) return;
  throw new Error(
    `No guacd with RDP support answers at ${guacd.host}:${guacd.port}. Start one, or see its log.`,
  );
}

/** Only guacd's time and memory count; the tunnel, which is Java in a real installation, is free. */
export async function guacamole(
  guacd: Address,
  { guacamoleDeflate }: Parameters,
  lossless: boolean,
): Promise<Product> {
  await checkDaemon(guacd);
  return {
    name: lossless ? 'Guacamole, lossless' : 'Guacamole',
    async start(lifetime, ports, size) {
      // guacd forks for each connection, and those of an earlier run may still be ending.
      const { parents, children: earlier } = processFamily('guacd');
      const web = createServer((request, response) => {
        const file = FILES[request.url];
        if (!file) return response.writeHead(404).end();
        response
          .writeHead(200, { 'content-type': file.type })
          .end(readFileSync(new URL(file.path, import.meta.url)));
      });
      new WebSocketServer({ server: web, perMessageDeflate: guacamoleDeflate }).on(
        'connection',
        (socket, request) => {
          lifetime.add(() => socket.terminate());
          const port = ports[Number.parseInt(request.url.slice(1), 10)];
          const settings = { hostname: '127.0.0.1', port, 'ignore-cert': 'true', 'force-lossless': lossless };
          tunnel(socket, guacd, settings, size);
        },
      );
      lifetime.add(() => web.close());
      await once(web.listen(0, '127.0.0.1'), 'listening');
      const { port } = web.address();
      return {
        port,
        path: '/',
        socketPath: '/0',
        pids: () => [...parents, ...processFamily('guacd').children.filter((pid) => !earlier.includes(pid))],
        attach: (server) => attach(lifetime, `ws://127.0.0.1:${port}/${server}`),
      };
    },
  };
}
