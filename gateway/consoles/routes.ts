import type { GatewayFeature } from '../gateway.ts';

export const consoleRoutes: GatewayFeature = ({ http, consoles }) => {
  http.get(
    '/api/machines/:id/console',
    { websocket: true, config: { access: 'view', crossOrigin: 'with-ticket' } },
    (socket, request) => consoles.serve(socket, request.principal, request.machine),
  );
};
