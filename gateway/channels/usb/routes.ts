import type { Authenticator } from '../../core/access/access.ts';
import type { Consoles } from '../../core/consoles/consoles.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { LINK_LIFETIME_MS, type UsbLinks } from './links.ts';

const SOCKET_ROUTE = '/api/machines/:id/usb';

/** On any other route the secret counts for nothing, so one link cannot make the next. */
export const authenticateUsbLinks =
  (links: UsbLinks): Authenticator =>
  (request) => {
    const secret = request.routeOptions.url === SOCKET_ROUTE && bearerToken(request);
    return secret ? links.redeem(secret) : undefined;
  };

/** The way in for `vrdp-web usb attach`. */
export function addUsbRoutes(http: HttpServer, consoles: Consoles, links: UsbLinks): void {
  route(http, 'POST /api/machines/:id/usb/links', async ({ principal, machine }) => ({
    secret: await links.issue(principal, machine),
    expiresInSeconds: LINK_LIFETIME_MS / 1000,
  }));

  http.get(SOCKET_ROUTE, { websocket: true, config: { access: 'usb' } }, (socket, request) =>
    consoles.serve(socket, request.principal, request.machine),
  );
}
