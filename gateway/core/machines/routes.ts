import type { ListedMachine } from '../../../protocol/api/machines.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import type { Principal } from '../access/principal.ts';
import { floodGuard } from '../http/flood.ts';
import { route } from '../http/route.ts';
import type { HttpServer } from '../http/server.ts';
import { watchSocket } from '../http/watch-socket.ts';
import type { Catalog } from './catalog.ts';
import type { Machine } from './machine.ts';

/** Above the first list of thousands of machines. */
export const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;

const summaryFor = (principal: Principal, machine: Machine): ListedMachine => ({
  ...(machine.summary as ListedMachine),
  permissions: PERMISSIONS.filter((permission) => principal.can(permission, machine)),
});

export function addMachineRoutes(http: HttpServer, machines: Catalog): void {
  const visibleTo = (principal: Principal) =>
    machines
      .list()
      .filter((machine) => principal.can('view', machine))
      .map((machine) => summaryFor(principal, machine));

  route(http, 'GET /api/machines', async ({ principal }) => {
    await machines.loaded();
    return visibleTo(principal);
  });
  route(http, 'GET /api/machines/:id', ({ principal, machine }) => summaryFor(principal, machine));

  http.get('/api/events', { websocket: true, config: { access: 'signed-in' } }, (socket, request) => {
    let known = new Map<string, string>();
    const sendChanges = (always: boolean) => {
      // ws queues without bound, and a peer can stay alive by sending pongs while it reads nothing.
      if (socket.bufferedAmount > MAX_BACKLOG_BYTES) return socket.terminate();
      const summaries = visibleTo(request.principal);
      const current = new Map(summaries.map((summary) => [summary.id, JSON.stringify(summary)]));
      const changed = summaries.filter(({ id }) => current.get(id) !== known.get(id));
      const removed = [...known.keys()].filter((id) => !current.has(id));
      known = current;
      if (always || changed.length + removed.length > 0) socket.send(JSON.stringify({ changed, removed }));
    };
    const lifetime = new Lifetime();
    watchSocket(socket, lifetime);
    lifetime.add(machines.onChange(() => sendChanges(false)));
    sendChanges(true);
    // A page cannot see pings, so it asks for a sign of life.
    const replied = floodGuard(socket);
    socket.on('message', () => {
      socket.send(JSON.stringify({ changed: [], removed: [] }));
      replied();
    });
  });
}
