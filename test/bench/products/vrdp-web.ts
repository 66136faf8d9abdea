import { frameMessage, shownMessage, watchMessage } from '../../../protocol/picture/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { openViewer } from '../../support/viewer.ts';
import type { BlindViewer, Product, Running } from './product.ts';

export async function attach(gateway, machine: string): Promise<BlindViewer> {
  const viewer = await openViewer(gateway, { machine });
  const blind = { frames: 0, connected: true };
  // Its own listener keeps every message, which 50 viewers of a moving screen cannot afford.
  viewer.socket.removeAllListeners('message');
  return new Promise((resolve, reject) => {
    viewer.on(frameMessage, () => {
      viewer.send(shownMessage, { busyMs: 0 });
      blind.frames++;
      resolve(blind);
    });
    viewer.socket.on('error', reject).on('close', () => {
      blind.connected = false;
      reject(
        new Error(viewer.failure?.message ?? 'The gateway closed the console before its first picture.'),
      );
    });
    viewer.send(watchMessage, { watching: true, quality: 'auto' });
  });
}

export const runningOn = (gateway, ids: string[]): Running => ({
  port: gateway.port,
  path: `/?token=${gateway.token}#/machines/${ids[0]}`,
  socketPath: `/api/machines/${ids[0]}/console`,
  pids: () => [gateway.pid],
  attach: (server) => attach(gateway, ids[server]),
});

/** The built command in a process of its own, with default settings, and its own page. */
export const vrdpWeb: Product = {
  name: 'vrdp-web',
  async start(lifetime, ports) {
    const gateway = await launchGateway(ports.map((port) => `127.0.0.1:${port}`));
    lifetime.add(() => gateway.close());
    const machines = await (await gateway.fetch('/api/machines')).json();
    const ids = machines.map(({ id }) => id);
    return runningOn(gateway, ids);
  },
};
