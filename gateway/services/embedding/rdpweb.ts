import { hostname, networkInterfaces } from 'node:os';
import type { ServerAddress } from '../../../protocol/api/embedding.ts';
import { nothingAtAddress, severalAtAddress } from '../../../protocol/failures/sharing.ts';
import { isLoopback, parseAddress } from '../../config/address.ts';
import type { Settings } from '../../config/settings.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { Tickets } from './tickets.ts';

/**
 * The machines that a page means by an address. It is only compared, never looked up or dialled.
 * A display on this computer also goes by `ownNames`, as pages name it from the browser's side.
 */
export function machinesAt(
  { serverAddress, serverPort }: ServerAddress,
  machines: readonly Machine[],
  ownNames: readonly string[],
): Machine[] {
  const wanted = parseAddress(serverAddress, serverPort);
  const isHere = (host: string) => isLoopback(host) || ownNames.includes(host);
  const atAddress = machines.filter(({ address }) => address && address.port === wanted?.port);
  const byPrecision = [
    atAddress.filter(({ address }) => address!.host.toLowerCase() === wanted!.host),
    atAddress.filter(({ address }) => isHere(address!.host) && isHere(wanted!.host)),
    machines.filter(({ summary }) => summary.id === serverAddress),
    machines.filter(({ summary }) => summary.name === serverAddress),
  ];
  return byPrecision.find((found) => found.length > 0) ?? [];
}

function namesOfThisComputer(): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  return ['0.0.0.0', '::', hostname(), ...addresses.map(({ address }) => address)];
}

interface Parts {
  readonly tickets: Tickets;
  readonly machines: Catalog;
  readonly settings: Pick<Settings, 'allowedHosts'>;
}

/** Turns a browser's sign-in into a ticket, so that a listed page gets a console and nothing else. */
export function addRdpWebRoute(http: HttpServer, { tickets, machines, settings }: Parts): void {
  route(http, 'POST /api/rdpweb/tickets', async ({ principal, hostname, body }) => {
    await machines.loaded();
    const visible = machines.list().filter((machine) => principal.can('view', machine));
    const ownNames = [...settings.allowedHosts, hostname, ...namesOfThisComputer()].map((name) =>
      name.toLowerCase(),
    );
    const [machine, another] = machinesAt(body, visible, ownNames);
    if (!machine) throw nothingAtAddress.error();
    if (another) throw severalAtAddress.error();
    const { secret } = await tickets.issue(principal, machine, { permissions: ['view', 'control'] });
    return { machine: machine.summary.id, ticket: secret };
  });
}
