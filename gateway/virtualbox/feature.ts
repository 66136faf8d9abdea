import type { Gateway, GatewayFeature } from '../gateway.ts';
import { Hosts } from './hosts.ts';
import { addPowerRoutes } from './routes/power.ts';
import { addReadingRoutes } from './routes/reading.ts';
import { addSettingsRoutes } from './routes/settings.ts';
import { addSnapshotRoutes } from './routes/snapshots.ts';

const ATTENTION_MS = 60_000;

/** Someone is looking while a page is open, and for a while after a request about machines. */
function trackAttention({ http }: Gateway): () => boolean {
  let askedAt = performance.now();
  http.addHook('onResponse', async (request, reply) => {
    if (reply.statusCode < 400 && request.routeOptions.url?.startsWith('/api/machines'))
      askedAt = performance.now();
  });
  return () => http.websocketServer.clients.size > 0 || performance.now() - askedAt < ATTENTION_MS;
}

export const virtualBoxFeature: GatewayFeature = async (gateway) => {
  const { settings, lifetime, log } = gateway;
  const standIns = settings.standInVms
    ? [await (await import('./stand-in/demo-host.ts')).startDemoHost(lifetime)]
    : [];
  const hosts = new Hosts([...settings.virtualBoxHosts, ...standIns], {
    lifetime,
    log,
    sources: gateway,
    attended: trackAttention(gateway),
  });
  gateway.machines.add(hosts);
  gateway.http.addHook('preClose', () => hosts.close());

  addReadingRoutes(gateway, hosts);
  addPowerRoutes(gateway);
  addSnapshotRoutes(gateway);
  addSettingsRoutes(gateway);
};
