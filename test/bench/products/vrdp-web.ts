import { frameMessage, shownMessage, watchMessage } from '../../../protocol/picture/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { openViewer } from '../../support/viewer.ts';
import type { BlindViewer, Product } from './product.ts';

async function attach(gateway, machine: string): Promise<BlindViewer> {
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

/** The built command in a process of its own, with default settings, and its own page. */
export const vrdpWeb: Product = {
  name: 'vrdp-web',
  async start(lifetime, ports) {
    const gateway = await launchGateway(ports.map((port) => `127.0.0.1:${port}`));
    lifetime.add(() => gateway.close());
    const machines = await (await gateway.fetch('/api/machines')).json();
    return {
      port: gateway.port,
      path: `/?token=${gateway.token}#/machines/${machines[0].id}`,
      socketPath: `/api/machines/${machines[0].id}/console`,
      pids: () => [gateway.pid],
      attach: (server) => attach(gateway, machines[server].id),
    };
  },
};
