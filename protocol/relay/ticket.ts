/** Tells a ticket from other bearer tokens. A page sends it as `TICKET.CLAIM`, with a claim of its own making. */
export const TICKET_PREFIX = 'ticket_';

export const isTicket = (text: unknown): text is string =>
  typeof text === 'string' && text.startsWith(TICKET_PREFIX) && /^[\w-]+$/.test(text);
