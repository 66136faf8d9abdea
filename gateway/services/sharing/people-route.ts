import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Rooms } from './rooms.ts';

export function addPeopleRoute(http: HttpServer, rooms: Rooms): void {
  route(http, 'GET /api/machines/:id/people', ({ machine, principal }) =>
    rooms
      .peopleAt(machine.summary.id)
      .map(({ name, principalId }) => ({ name, you: principalId === principal.id })),
  );
}
