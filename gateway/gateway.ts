import type { AddressInfo } from 'node:net';
import type { Logger } from 'pino';
import { Lifetime } from '../protocol/events/lifetime.ts';
import { Access } from './access/access.ts';
import type { Settings } from './config/settings.ts';
import { Consoles } from './consoles/consoles.ts';
import { consoleFeatures, gatewayFeatures } from './features.ts';
import { createHttpServer, type HttpServer } from './http/server.ts';
import { Catalog } from './machines/catalog.ts';
import { KnownServers } from './sources/known-servers.ts';

/** What every feature is built on. */
export interface Gateway {
  readonly settings: Settings;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  readonly http: HttpServer;
  readonly access: Access;
  readonly machines: Catalog;
  readonly consoles: Consoles;
  readonly knownServers: KnownServers;
}

/** Adds routes, machines or ways to sign in, before the gateway listens. */
export type GatewayFeature = (gateway: Gateway) => void | Promise<void>;

export interface RunningGateway {
  readonly port: number;
  close(): Promise<void>;
}

export async function startGateway(settings: Settings, log: Logger): Promise<RunningGateway> {
  const lifetime = new Lifetime();
  const http = await createHttpServer(settings, log);
  const machines = new Catalog();
  const gateway: Gateway = {
    settings,
    log,
    lifetime,
    http,
    machines,
    access: new Access(http, machines, settings),
    consoles: new Consoles(consoleFeatures, settings, lifetime, log),
    knownServers: new KnownServers({ dataDir: settings.dataDir, log }),
  };
  const close = async () => {
    lifetime.end();
    await http.close();
  };

  try {
    for (const feature of gatewayFeatures) await feature(gateway);
    await http.listen({ host: settings.host, port: settings.port });
  } catch (error) {
    await close();
    throw error;
  }
  return { port: (http.server.address() as AddressInfo).port, close };
}
