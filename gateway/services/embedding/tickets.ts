import type { EventEmitter } from 'node:events';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { ticketEnded, ticketMisused } from '../../../protocol/failures/access.ts';
import { tooManyTickets } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { TICKET_PREFIX } from '../../../protocol/relay/ticket.ts';
import { digestOf } from '../../base/secrets.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import type { Pass, Passes } from '../../core/access/passes.ts';
import { type Principal, TICKET_HOLDER_PREFIX } from '../../core/access/principal.ts';
import { Watched } from '../../core/access/watched.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { presentsTicket } from '../../core/http/cross-origin.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { Store } from '../../store/store.ts';

export const MAX_TICKETS_PER_MAKER = 2000;
/** How long the page that has used a ticket may be without a connection, and still come back. */
export const RESUME_MS = 10 * 60_000;
const DEFAULT_VALID_SECONDS = 60;
const DEFAULT_SESSION_SECONDS = 8 * 3600;
const CLAIM = /^[\w-]{16,64}$/;

interface Terms {
  readonly permissions: readonly Permission[];
  /** Whom it is for. Without a name, its holder is the maker in person. */
  readonly name?: string;
  readonly validSeconds?: number | undefined;
  readonly sessionSeconds?: number | undefined;
}

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly passes: Passes;
  readonly audit: Audit;
  readonly log: Logger;
}

/** The right to one console, for the first page that claims it in time. */
export class Tickets {
  readonly #parts: Parts;
  /** The ticket's id for each socket that is open here. */
  readonly #connected = new Map<EventEmitter, string>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  issue(maker: Principal, machine: Machine, terms: Terms) {
    const { passes } = this.#parts;
    const { permissions, name = null, validSeconds = DEFAULT_VALID_SECONDS } = terms;
    const sessionSeconds = terms.sessionSeconds ?? Math.min(DEFAULT_SESSION_SECONDS, passes.longestSeconds);
    passes.checkLife(sessionSeconds);
    return passes.issue({
      kind: 'ticket',
      prefix: TICKET_PREFIX,
      maker,
      session: maker.session ?? null,
      machine,
      permissions,
      name,
      seconds: validSeconds,
      sessionSeconds,
      makeRoom(others) {
        if (others.length < MAX_TICKETS_PER_MAKER) return [];
        throw tooManyTickets.error({ limit: MAX_TICKETS_PER_MAKER });
      },
    });
  }

  /** Undefined if the maker has no such ticket, or no longer. */
  revoke(id: string, maker: Principal, machine: Machine): Promise<Pass | undefined> {
    return this.#parts.changes.write((store) =>
      store
        .deleteFrom('passes')
        .where((row) => row.and({ id, kind: 'ticket', makerId: maker.id, machineId: machine.summary.id }))
        .where('expiresAt', '>', Date.now())
        .returningAll()
        .executeTakeFirst(),
    );
  }

  /** A ticket that does not hold is refused outright, or the browser's cookie would stand in for it. */
  readonly authenticate = async (request: FastifyRequest): Promise<Principal | undefined> => {
    if (!presentsTicket(request)) return undefined;
    if (request.routeOptions.config.crossOrigin !== 'with-ticket') throw ticketMisused.error();
    const [secret = '', claim = ''] = bearerToken(request)!.split('.');
    const ticket = CLAIM.test(claim) ? await this.#redeem(secret, digestOf(claim)) : undefined;
    const holder = ticket && (await this.#holderOf(ticket));
    if (!holder) {
      const stranger = { principal: { address: request.ip } };
      this.#parts.audit.record('sign-in.refused', stranger, {
        method: 'ticket',
        reason: 'unknown, used or expired',
      });
      throw ticketEnded.error();
    }
    if (request.ws && !request.raw.socket.destroyed) this.#keepFor(request.raw.socket, ticket.row.id);
    return holder;
  };

  /** Tells other gateways, and this one after a crash, which tickets still have a connection. Call it often. */
  async renew(ids = [...new Set(this.#connected.values())]): Promise<void> {
    if (ids.length === 0) return;
    const lapsesAt = Date.now() + RESUME_MS;
    await this.#parts.store.updateTable('passes').set({ lapsesAt }).where('id', 'in', ids).execute();
  }

  /** The first claim stands, so a ticket that is found later in a page's source or history is worthless. */
  async #redeem(secret: string, claim: string): Promise<Watched<Pass> | undefined> {
    const { store, passes } = this.#parts;
    const found = await passes.find('ticket', secret);
    const now = Date.now();
    if (found?.claim === null) {
      await store
        .updateTable('passes')
        .set({ claim, expiresAt: now + found.sessionSeconds! * 1000, lapsesAt: now + RESUME_MS })
        .where('id', '=', found.id)
        .where('claim', 'is', null)
        .execute();
    }
    const ticket = found && (await Watched.read(() => passes.find('ticket', secret)));
    if (ticket?.row.claim !== claim) return undefined;
    return ticket.row.lapsesAt! > now || [...this.#connected.values()].includes(ticket.row.id)
      ? ticket
      : undefined;
  }

  #holderOf({ row, ended, refresh }: Watched<Pass>): Promise<Principal | undefined> {
    // Marked, as its maker could choose anyone's name.
    const identity = row.name !== null && { id: TICKET_HOLDER_PREFIX + row.id, name: `${row.name} (ticket)` };
    return this.#parts.passes.holderOf(row, { ...identity, ended, refresh });
  }

  #keepFor(socket: EventEmitter, id: string): void {
    const renew = () =>
      this.renew([id]).catch((err) => this.#parts.log.warn({ err }, 'a ticket could not be renewed'));
    this.#connected.set(socket, id);
    void renew();
    socket.once('close', () => renew().then(() => this.#connected.delete(socket)));
  }
}
