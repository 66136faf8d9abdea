import type { GatewayFeature } from '../gateway.ts';
import { Hosts } from './hosts.ts';
import { addPowerRoutes, addReadingRoutes, addSettingsRoutes, addSnapshotRoutes } from './routes.ts';

export const virtualBoxFeature: GatewayFeature = async (gateway) => {
  const { settings, lifetime, log } = gateway;
  const standIns = settings.standInVms
    ? [await (await import('./stand-in/demo-host.ts')).startDemoHost(lifetime)]
    : [];
  const hosts = new Hosts([...settings.virtualBoxHosts, ...standIns], { lifetime, log, sources: gateway });
  gateway.machines.add(hosts);
  gateway.http.addHook('preClose', () => hosts.close());

  addReadingRoutes(gateway, hosts);
  addPowerRoutes(gateway);
  addSnapshotRoutes(gateway);
  addSettingsRoutes(gateway);
};
