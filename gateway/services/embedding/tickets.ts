import type { ExpressionBuilder } from 'kysely';
import { tooManyTickets } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { TICKET_PREFIX } from '../../../protocol/relay/ticket.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import type { Pass, Passes } from '../../core/access/passes.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { Tables } from '../../store/schema.ts';
import type { Store } from '../../store/store.ts';
import { isAbandoned } from './ticket-holders.ts';

export const MAX_TICKETS_PER_MAKER = 2000;
const DEFAULT_VALID_SECONDS = 60;
const DEFAULT_SESSION_SECONDS = 8 * 3600;

interface Terms {
  readonly permissions: readonly Permission[];
  /** Whom it is for. Without a name, its holder is the maker in person. */
  readonly name?: string;
  readonly subject?: string | undefined;
  readonly validSeconds?: number | undefined;
  readonly sessionSeconds?: number | undefined;
}

/** Some of a maker's live tickets: those that match all that is given. */
export interface Choice {
  readonly id?: string | undefined;
  readonly subject?: string | undefined;
  readonly machine?: string | undefined;
}

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly passes: Passes;
}

/** What a maker does with tickets. Each is the right to one console, for the first page that claims it in time. */
export class Tickets {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  issue(maker: Principal, machine: Machine, terms: Terms) {
    const { passes } = this.#parts;
    const { permissions, name = null, subject = null, validSeconds = DEFAULT_VALID_SECONDS } = terms;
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
      subject,
      seconds: validSeconds,
      sessionSeconds,
      makeRoom(others) {
        if (others.length < MAX_TICKETS_PER_MAKER) return [];
        const oldest = others.find(isAbandoned);
        if (!oldest) throw tooManyTickets.error({ limit: MAX_TICKETS_PER_MAKER });
        return [oldest];
      },
    });
  }

  /** Oldest first. */
  list(maker: Principal, choice: Choice, store = this.#parts.store): Promise<Pass[]> {
    return store
      .selectFrom('passes')
      .selectAll()
      .where(chosen(maker, choice))
      .orderBy('createdAt')
      .orderBy('id')
      .execute();
  }

  /** Each then lasts so long from now, or from its first use. If the policy forbids one that, none changes. */
  extend(maker: Principal, choice: Choice, seconds: number): Promise<Pass[]> {
    const { changes, passes } = this.#parts;
    return changes.write(async (store) => {
      const expiresAt = Date.now() + seconds * 1000;
      const extended: Pass[] = [];
      for (const ticket of await this.list(maker, choice, store)) {
        const addedSeconds = Math.round((expiresAt - ticket.expiresAt) / 1000);
        const terms =
          ticket.claim === null
            ? { sessionSeconds: seconds }
            : { sessionSeconds: ticket.sessionSeconds! + addedSeconds, expiresAt };
        passes.checkLife(terms.sessionSeconds);
        await store.updateTable('passes').set(terms).where('id', '=', ticket.id).execute();
        extended.push({ ...ticket, ...terms });
      }
      return extended;
    });
  }

  /** They stay in the store for a while, so that a page that comes back can be told. */
  revoke(maker: Principal, choice: Choice): Promise<Pass[]> {
    const now = Date.now();
    return this.#parts.changes.write((store) =>
      store
        .updateTable('passes')
        .set({ closedAt: now, expiresAt: now })
        .where(chosen(maker, choice))
        .returningAll()
        .execute(),
    );
  }
}

const chosen =
  (maker: Principal, { machine, ...columns }: Choice) =>
  (row: ExpressionBuilder<Tables, 'passes'>) => {
    const now = Date.now();
    return row.and([
      // A column that is undefined here is left out.
      row.and({ ...columns, machineId: machine, kind: 'ticket', makerId: maker.id }),
      row('expiresAt', '>', now),
      row(row.fn.coalesce('lapsesAt', 'expiresAt'), '>', now),
    ]);
  };
