// Why a ticket opens no console. A console that is open ends with the same causes, under `not-allowed`.
import { failure } from './failure.ts';

const refusal = (cause: string, message: string, nextStep = 'Reload the page to get a new one.') =>
  failure(`not-signed-in/${cause}`, { status: 401, message, nextStep });

export const ticketExpired = refusal('ticket-expired', 'The ticket for this console has expired.');
export const ticketRevoked = refusal(
  'ticket-revoked',
  'The ticket for this console was revoked.',
  'Ask whoever gave it to you.',
);
export const ticketUsed = refusal('ticket-used', 'The ticket for this console was used by another page.');
export const ticketUnknown = refusal(
  'ticket-unknown',
  'The gateway does not know the ticket for this console, or no longer.',
);

export const TICKET_REFUSALS = [ticketExpired, ticketRevoked, ticketUsed, ticketUnknown];
