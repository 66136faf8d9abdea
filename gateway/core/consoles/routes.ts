import type { HttpServer } from '../http/server.ts';
import type { Consoles } from './consoles.ts';

export function addConsoleRoute(http: HttpServer, consoles: Consoles): void {
  http.get(
    '/api/machines/:id/console',
    { websocket: true, config: { access: 'view', crossOrigin: 'with-ticket' } },
    (socket, request) => consoles.serve(socket, request.principal, request.machine),
  );
}
