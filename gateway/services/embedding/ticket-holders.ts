import type { EventEmitter } from 'node:events';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { ticketMisused } from '../../../protocol/failures/access.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/tickets.ts';
import { digestOf } from '../../base/secrets.ts';
import type { Pass, Passes } from '../../core/access/passes.ts';
import { type Principal, TICKET_HOLDER_PREFIX } from '../../core/access/principal.ts';
import { Watched } from '../../core/access/watched.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { presentsTicket } from '../../core/http/cross-origin.ts';
import type { Store } from '../../store/store.ts';

/** How long the page that has used a ticket may be away, and still come back. */
export const RESUME_MS = 10 * 60_000;
/** A page that waits for its machine asks often, and need not cause a write each time. */
const RENEW_AFTER_MS = 15_000;
/** A page that is there renews its ticket sooner, even from a hidden tab. */
export const ABANDONED_MS = 90_000;
const CLAIM = /^[\w-]{16,64}$/;

const hasBeenAway = (ms: number, { lapsesAt }: Pick<Pass, 'lapsesAt'>): boolean =>
  lapsesAt !== null && Date.now() - (lapsesAt - RESUME_MS) >= ms;

/** It was used, by a page that has probably gone. */
export const isAbandoned = (ticket: Pick<Pass, 'lapsesAt'>): boolean => hasBeenAway(ABANDONED_MS, ticket);

interface Parts {
  readonly store: Store;
  readonly passes: Passes;
  readonly audit: Audit;
  readonly log: Logger;
}

/** Lets in the pages that bring tickets, and keeps a ticket from lapsing while its page is there. */
export class TicketHolders {
  readonly #parts: Parts;
  /** The ticket's id for each socket that is open here. */
  readonly #connected = new Map<EventEmitter, string>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** A ticket that does not hold is refused outright, or the browser's cookie would stand in for it. */
  readonly authenticate = async (request: FastifyRequest): Promise<Principal | undefined> => {
    if (!presentsTicket(request)) return undefined;
    if (request.routeOptions.config.crossOrigin !== 'with-ticket') throw ticketMisused.error();
    try {
      const ticket = await this.#redeem(bearerToken(request)!);
      const holder = await this.#holderOf(ticket);
      if (request.ws && !request.raw.socket.destroyed) this.#keepFor(request.raw.socket, ticket.row.id);
      else if (hasBeenAway(RENEW_AFTER_MS, ticket.row)) await this.#renewOne(ticket.row.id);
      return holder;
    } catch (error) {
      if (isFailure(error, ...failures.TICKET_REFUSALS)) {
        const stranger = { principal: { address: request.ip } };
        const reason = String(error.failure.params?.cause).replace('ticket-', '');
        this.#parts.audit.record('sign-in.refused', stranger, { method: 'ticket', reason });
      }
      throw error;
    }
  };

  /** Tells other gateways, and this one after a crash, which tickets still have a connection. Call it often. */
  async renew(ids = [...new Set(this.#connected.values())]): Promise<void> {
    if (ids.length === 0) return;
    const lapsesAt = Date.now() + RESUME_MS;
    await this.#parts.store.updateTable('passes').set({ lapsesAt }).where('id', 'in', ids).execute();
  }

  async #redeem(token: string): Promise<Watched<Pass>> {
    const [secret = '', claim = ''] = token.split('.');
    const query = this.#parts.store
      .selectFrom('passes')
      .selectAll()
      .where('digest', '=', digestOf(secret))
      .where('kind', '=', 'ticket');
    const found = CLAIM.test(claim) && (await query.executeTakeFirst());
    if (!found) throw failures.ticketUnknown.error();
    if (found.closedAt !== null) throw failures.ticketRevoked.error();
    if (found.claim === null) await this.#claim(found, digestOf(claim));

    const ticket = await Watched.read(() => query.where('closedAt', 'is', null).executeTakeFirst());
    if (!ticket) throw failures.ticketExpired.error();
    if (ticket.row.claim !== digestOf(claim)) throw failures.ticketUsed.error();
    const lapsed = hasBeenAway(RESUME_MS, ticket.row) && ![...this.#connected.values()].includes(found.id);
    if (lapsed) throw failures.ticketExpired.error();
    return ticket;
  }

  /** The first claim stands, so a ticket that is found later in a page's source or history is worthless. */
  async #claim({ id, sessionSeconds }: Pass, claim: string): Promise<void> {
    const now = Date.now();
    await this.#parts.store
      .updateTable('passes')
      .set({ claim, expiresAt: now + sessionSeconds! * 1000, lapsesAt: now + RESUME_MS })
      .where('id', '=', id)
      .where('claim', 'is', null)
      .where('closedAt', 'is', null)
      .where('expiresAt', '>', now)
      .execute();
  }

  async #holderOf(watched: Watched<Pass>): Promise<Principal> {
    const { row, ended, refresh } = watched;
    const identity = row.name !== null && {
      // One maker's subjects are not another's.
      id: TICKET_HOLDER_PREFIX + (row.subject === null ? row.id : `${row.makerId}/${row.subject}`),
      // Marked, as its maker could choose anyone's name.
      name: `${row.name} (ticket)`,
      ticket: {
        get endsAt() {
          return watched.row.expiresAt;
        },
      },
    };
    const holder = await this.#parts.passes.holderOf(row, { ...identity, ended, refresh });
    if (!holder) throw failures.ticketRevoked.error();
    return holder;
  }

  #keepFor(socket: EventEmitter, id: string): void {
    this.#connected.set(socket, id);
    void this.#renewOne(id);
    socket.once('close', () => this.#renewOne(id).then(() => this.#connected.delete(socket)));
  }

  #renewOne(id: string): Promise<void> {
    return this.renew([id]).catch((err) => this.#parts.log.warn({ err }, 'a ticket could not be renewed'));
  }
}
