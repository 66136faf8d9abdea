import type { AddressInfo } from 'node:net';
import type { Logger } from 'pino';
import { Lifetime } from '../protocol/events/lifetime.ts';
import { Access } from './access/access.ts';
import { Accounts } from './accounts/accounts.ts';
import { MachinePasswords } from './accounts/machine-passwords.ts';
import { Audit } from './audit/audit.ts';
import type { Settings } from './config/settings.ts';
import { Consoles } from './consoles/consoles.ts';
import { consoleFeatures, gatewayFeatures } from './features.ts';
import { ServerCertificate } from './http/certificate.ts';
import { Departure } from './http/departure.ts';
import { createHttpServer, type HttpServer } from './http/server.ts';
import { Catalog } from './machines/catalog.ts';
import { KnownServers } from './sources/known-servers.ts';
import { openStore, type Store } from './store/store.ts';
import { Vault } from './store/vault.ts';

/** What every feature is built on. */
export interface Gateway {
  readonly settings: Settings;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  readonly http: HttpServer;
  /** Absent without built-in HTTPS. */
  readonly certificate: ServerCertificate | undefined;
  readonly store: Store;
  readonly vault: Vault;
  readonly audit: Audit;
  readonly access: Access;
  readonly accounts: Accounts;
  readonly passwords: MachinePasswords;
  readonly machines: Catalog;
  readonly consoles: Consoles;
  readonly knownServers: KnownServers;
}

/** Adds routes, machines or ways to sign in, before the gateway listens. */
export type GatewayFeature = (gateway: Gateway) => void | Promise<void>;

export interface RunningGateway {
  readonly port: number;
  readonly parts: Gateway;
  close(): Promise<void>;
}

export async function startGateway(settings: Settings, log: Logger): Promise<RunningGateway> {
  const lifetime = new Lifetime();
  const certificate = settings.tls && new ServerCertificate(settings.tls, log);
  const store = await openStore(settings.dataDir);
  const vault = new Vault(settings.dataDir, settings.accounts.key);
  const audit = new Audit(store, log);
  const passwords = new MachinePasswords(store, vault);
  const http = await createHttpServer(settings, log, certificate);
  const departure = new Departure(http);
  const machines = new Catalog();
  const base = { settings, log, lifetime, http, certificate, machines, store, vault, audit, passwords };
  const gateway: Gateway = {
    ...base,
    access: new Access(base),
    accounts: new Accounts(base, settings.accounts),
    consoles: new Consoles(consoleFeatures, base),
    knownServers: new KnownServers({ dataDir: settings.dataDir, log }),
  };
  const close = async () => {
    await departure.finishRequests();
    // Viewers hear why before their consoles end, which releases the keys that they hold.
    const socketsClosed = departure.closeSockets();
    lifetime.end();
    await socketsClosed;
    await http.close();
    await audit.close();
    await store.destroy();
  };

  try {
    certificate?.follow(lifetime);
    for (const feature of gatewayFeatures) await feature(gateway);
    await http.listen({ host: settings.host, port: settings.port });
  } catch (error) {
    await close();
    throw error;
  }
  return { port: (http.server.address() as AddressInfo).port, parts: gateway, close };
}
