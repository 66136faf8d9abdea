import type { Authenticator } from '../../core/access/access.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { presentsTicket } from '../../core/http/cross-origin.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { Tickets } from './tickets.ts';

/** A ticket that does not hold is refused outright, or the browser's cookie would stand in for it. */
export const authenticateTickets =
  (tickets: Tickets, audit: Audit): Authenticator =>
  (request) => {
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
  };
