import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { TICKET_PREFIX } from '../../../protocol/relay/ticket.ts';
import { digestOf, newSecret, sameSecret } from '../../base/secrets.ts';
import { derive, type Principal, TICKET_HOLDER_PREFIX } from '../../core/access/principal.ts';
import { HttpError } from '../../core/http/http-error.ts';

export const MAX_TICKETS_PER_MAKER = 2000;
/** How long the page that has used a ticket may be without a connection, and still come back. */
export const RESUME_MS = 10 * 60_000;
const CLAIM = /^[\w-]{16,64}$/;

interface Terms {
  readonly maker: Principal;
  readonly machineId: string;
  readonly permissions: readonly Permission[];
  /** Whom it is for. Without a name, its holder is the maker in person. */
  readonly name?: string;
  readonly validSeconds: number;
  readonly sessionSeconds: number;
}

/** The right to one console, for the first page that claims it in time. */
export class Ticket {
  readonly id = randomUUID();
  readonly terms: Terms;
  readonly holder: Principal;
  readonly expiresAt: number;
  revoked = false;
  #claim: string | undefined;
  #endsAt = Number.POSITIVE_INFINITY;
  #lapsesAt: number;
  #sockets = 0;

  constructor(terms: Terms) {
    const { maker, machineId, permissions, name, validSeconds } = terms;
    this.terms = terms;
    this.expiresAt = this.#lapsesAt = Date.now() + validSeconds * 1000;
    this.holder = derive(maker, {
      // Marked, as its maker could choose anyone's name.
      ...(name !== undefined && { id: TICKET_HOLDER_PREFIX + this.id, name: `${name} (ticket)` }),
      allows: (permission, machine) => machine?.summary.id === machineId && permissions.includes(permission),
      ended: () =>
        this.revoked || Date.now() >= this.#endsAt || (this.#sockets === 0 && Date.now() >= this.#lapsesAt),
    });
  }

  /** The first claim stands, so a ticket that is found later in a page's source or history is worthless. */
  claim(claim: string): boolean {
    if (this.holder.ended || !CLAIM.test(claim)) return false;
    if (this.#claim !== undefined) return sameSecret(claim, this.#claim);
    this.#claim = claim;
    this.#endsAt = Date.now() + this.terms.sessionSeconds * 1000;
    this.#lapsesAt = Date.now() + RESUME_MS;
    return true;
  }

  /** Keeps it from lapsing while this socket is open. */
  keepFor(socket: EventEmitter): void {
    this.#sockets++;
    socket.once('close', () => {
      this.#sockets--;
      this.#lapsesAt = Date.now() + RESUME_MS;
    });
  }
}

/** Held in memory alone, so a restart ends them all. */
export class Tickets {
  readonly #byDigest = new Map<string, Ticket>();
  /** By the maker's id, and then by digest. */
  readonly #byMaker = new Map<string, Map<string, Ticket>>();

  issue(terms: Terms): { ticket: Ticket; secret: string } {
    const own = this.#byMaker.get(terms.maker.id) ?? new Map<string, Ticket>();
    if (own.size >= MAX_TICKETS_PER_MAKER) this.#forgetEnded(own);
    if (own.size >= MAX_TICKETS_PER_MAKER) {
      throw new HttpError(
        429,
        `You already have ${MAX_TICKETS_PER_MAKER} tickets.`,
        'Revoke some, or wait until they expire.',
      );
    }
    const secret = TICKET_PREFIX + newSecret();
    const digest = digestOf(secret);
    const ticket = new Ticket(terms);
    this.#byDigest.set(digest, ticket);
    this.#byMaker.set(terms.maker.id, own.set(digest, ticket));
    return { ticket, secret };
  }

  /** Takes `TICKET.CLAIM`. */
  redeem(token: string): Ticket | undefined {
    const [secret = '', claim = ''] = token.split('.');
    const ticket = this.#byDigest.get(digestOf(secret));
    return ticket?.claim(claim) ? ticket : undefined;
  }

  madeBy({ id }: Principal): Ticket[] {
    return [...(this.#byMaker.get(id)?.values() ?? [])];
  }

  sweep(): void {
    for (const [makerId, own] of this.#byMaker) {
      this.#forgetEnded(own);
      if (own.size === 0) this.#byMaker.delete(makerId);
    }
  }

  #forgetEnded(own: Map<string, Ticket>): void {
    for (const [digest, { holder }] of own) {
      if (!holder.ended) continue;
      own.delete(digest);
      this.#byDigest.delete(digest);
    }
  }
}
