import { hostname, networkInterfaces } from 'node:os';
import { z } from 'zod';
import { isLoopback, parseAddress } from '../../config/address.ts';
import type { Settings } from '../../config/settings.ts';
import type { Directory } from '../../core/access/directory.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { DEFAULT_TIMES, makerOf } from './ticket-routes.ts';
import type { Tickets } from './tickets.ts';

const order = z.strictObject({
  serverAddress: z.string().trim().min(1).max(300).describe("`host`, `host:port`, or a machine's id or name"),
  serverPort: z.int().min(1).max(65_535).optional(),
});

/**
 * The machines that a page means by an address. It is only compared, never looked up or dialled.
 * A display on this computer also goes by `ownNames`, as pages name it from the browser's side.
 */
export function machinesAt(
  { serverAddress, serverPort }: z.output<typeof order>,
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
  readonly directory: Directory;
  readonly machines: Catalog;
  readonly settings: Pick<Settings, 'allowedHosts'>;
}

/** Turns the visitor's sign-in into a ticket, so that a listed page gets a console and nothing else. */
export function addRdpWebRoute(http: HttpServer, { tickets, directory, machines, settings }: Parts): void {
  http.post(
    '/api/rdpweb/tickets',
    {
      config: { access: 'signed-in', crossOrigin: 'rdpweb' },
      schema: {
        summary: "Find the machine at an RDPWeb page's address, and make a ticket for it",
        body: order,
        response: { 201: z.object({ machine: z.string(), ticket: z.string() }) },
      },
    },
    async (request, reply) => {
      const maker = makerOf(directory, request);
      await machines.loaded();
      const visible = machines.list().filter((machine) => maker.can('view', machine));
      const ownNames = [...settings.allowedHosts, request.hostname, ...namesOfThisComputer()];
      const [machine, another] = machinesAt(
        request.body,
        visible,
        ownNames.map((name) => name.toLowerCase()),
      );
      if (!machine) {
        throw new HttpError(
          404,
          'No machine that you may open is at this address.',
          "Check that it runs and is in the gateway's list, or give its name in place of the address.",
        );
      }
      if (another) throw new HttpError(409, 'Several machines match.', "Give the machine's id.");

      const machineId = machine.summary.id;
      const { secret } = tickets.issue({
        ...DEFAULT_TIMES,
        maker,
        machineId,
        permissions: ['view', 'control'],
      });
      reply.code(201);
      return { machine: machineId, ticket: secret };
    },
  );
}
