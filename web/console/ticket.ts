import { noTicket } from '../../protocol/failures/element.ts';
import { FailureError } from '../../protocol/failures/failure.ts';
import { isTicket } from '../../protocol/relay/ticket.ts';

/** A ticket, or a function that gets one. It is called again when a reconnection finds that one gone. */
export type TicketSource = string | (() => string | Promise<string>);

const FETCH_TIMEOUT_MS = 20_000;

/** A ticket belongs to the first page that shows it with such a claim. It never leaves this page's memory. */
const CLAIM = crypto.getRandomValues(new BigUint64Array(2)).join('-');

export function tokenOf(ticket: unknown): string {
  if (isTicket(ticket)) return `${ticket}.${CLAIM}`;
  throw new TypeError(
    'This is no ticket. Give the "ticket" field of the API\'s answer, which starts with "ticket_".',
  );
}

export async function fetchToken(source: () => string | Promise<string>): Promise<string> {
  let timer: number | undefined;
  const tooLate = new Promise((_resolve, reject) => {
    timer = window.setTimeout(() => reject(new Error('It took too long.')), FETCH_TIMEOUT_MS);
  });
  try {
    return tokenOf(await Promise.race([source(), tooLate]));
  } catch (error) {
    console.warn('vrdp-console got no ticket:', error);
    throw new FailureError({ ...noTicket(), error });
  } finally {
    clearTimeout(timer);
  }
}
