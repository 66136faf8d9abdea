import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { askAbout, type Destination } from './destination.ts';
import { fetchToken, type TicketSource, tokenOf } from './ticket.ts';

const LOOK_INTERVAL_MS = 2000;

/** The way to one machine's console. A ticket that a function has given serves for as long as it holds. */
export class Route {
  readonly hasTicket: boolean;
  /** Unless each attempt must first `find` it. */
  readonly fixed: Destination | undefined;
  readonly #fetch: () => Promise<Destination>;
  #held: Destination | undefined;

  /** Throws if the token or ticket cannot serve. */
  constructor(machineUrl: URL, token: string | undefined, ticket: TicketSource | undefined) {
    this.hasTicket = ticket !== undefined;
    if (typeof ticket === 'function') {
      this.#fetch = async () => ({ machineUrl, token: await fetchToken(ticket) });
      return;
    }
    const fixed = { machineUrl, token: ticket === undefined ? checked(token, machineUrl) : tokenOf(ticket) };
    this.fixed = this.#held = fixed;
    this.#fetch = async () => fixed;
  }

  /** Waits while the machine has no console, and reports why. Rejects with a `FailureError`. */
  async find(lifetime: Lifetime, report: (obstacle: Failure) => void): Promise<Destination> {
    while (this.#held && !lifetime.ended) {
      const { refusal, obstacle } = await askAbout(this.#held);
      if (lifetime.ended || !(refusal || obstacle)) break;
      if (obstacle) {
        report(obstacle);
        await new Promise((resolve) => setTimeout(resolve, LOOK_INTERVAL_MS));
      } else if (!this.fixed && isStale(refusal!)) this.#held = undefined;
      else throw new FailureError(refusal!);
    }
    this.#held ??= await this.#fetch();
    return this.#held;
  }
}

/** Whoever revokes a ticket means its console to stay closed. */
const isStale = ({ code, params }: Failure): boolean =>
  code === 'not-allowed' && params?.cause !== 'ticket-revoked';

function checked(token: string | undefined, machineUrl: URL): string | undefined {
  if (machineUrl.origin !== window.origin) throw new TypeError('A gateway on another origin needs a ticket.');
  if (token !== undefined && !/^[\w.~-]+$/.test(token)) {
    throw new RangeError('A token has only letters, digits and the characters . _ ~ and -.');
  }
  return token;
}
