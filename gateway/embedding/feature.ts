import { bearerToken } from '../access/secrets.ts';
import type { GatewayFeature } from '../gateway.ts';
import { HttpError } from '../http/http-error.ts';
import { presentsTicket } from './cross-origin.ts';
import { addEmbeddedFiles } from './files.ts';
import { addRdpWebRoute } from './rdpweb.ts';
import { addTicketRoutes } from './ticket-routes.ts';
import { Tickets } from './tickets.ts';

const SWEEP_INTERVAL_MS = 60_000;

/** Comes before every other way to sign in, so that a bad ticket never falls back on the browser's cookie. */
export const embeddingFeature: GatewayFeature = (gateway) => {
  const { access, audit, lifetime } = gateway;
  const tickets = new Tickets();
  const sweeping = setInterval(() => tickets.sweep(), SWEEP_INTERVAL_MS).unref();
  lifetime.add(() => clearInterval(sweeping));

  access.addAuthenticator((request) => {
    if (!presentsTicket(request)) return undefined;
    if (request.routeOptions.config.crossOrigin !== 'with-ticket') {
      throw new HttpError(403, 'A ticket opens a console, and nothing else.', 'Use an API token.');
    }
    const ticket = tickets.redeem(bearerToken(request)!);
    if (!ticket) {
      const stranger = { principal: { address: request.ip } };
      audit.record('sign-in.refused', stranger, { method: 'ticket', reason: 'unknown, used or expired' });
      throw new HttpError(
        401,
        'The ticket has expired, was revoked, or was used by another page.',
        'Reload the page to get a new one.',
      );
    }
    if (request.ws && !request.raw.socket.destroyed) ticket.keepFor(request.raw.socket);
    return ticket.holder;
  });

  addTicketRoutes(gateway, tickets);
  addRdpWebRoute(gateway, tickets);
  addEmbeddedFiles(gateway);
};
