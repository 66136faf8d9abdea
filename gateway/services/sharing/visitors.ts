import { randomUUID } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { onlyOneConsole, visitEnded } from '../../../protocol/failures/access.ts';
import { linkCrowded, linkEnded, linkUsed } from '../../../protocol/failures/sharing.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import type { Pass } from '../../core/access/passes.ts';
import type { Principal } from '../../core/access/principal.ts';
import { Watched } from '../../core/access/watched.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import type { Store } from '../../store/store.ts';
import type { PassTables } from '../../store/tables/passes.ts';
import { type Selection, type SharingParts, selectInvitations } from './invitations.ts';

const MAX_VISITORS_PER_INVITATION = 100;
export const MAX_WAITING_PER_INVITATION = 5;
/** A page that waits keeps asking, though only once a minute from a hidden tab. */
const GIVE_UP_MS = 150_000;
const ASKED_PRECISION_MS = 30_000;
/** Tells a visitor's pass from other bearer tokens. Browsers have stored passes that begin so. */
const PASS_PREFIX = 'guest_';

/** What the console element calls, and files. A VM's details and snapshots are no part of an invitation. */
const VISITOR_ROUTES = /^\/api\/machines\/:id(?:\/console|\/files(?:\/\w+)?)?$/;

export type Visitor = PassTables['visitors'];

/** A visitor chooses the name, and so must not be taken for an account that has it. */
export const identityOf = ({ id, name }: Pick<Visitor, 'id' | 'name'>) => ({
  id: `guest:${id}`,
  name: `${name} (visitor)`,
});

/** The people who have accepted an invitation. */
export class Visitors {
  readonly #parts: SharingParts;

  constructor(parts: SharingParts) {
    this.#parts = parts;
  }

  /** A pass that does not hold is refused outright, or a cookie in the same browser would stand in for it. */
  readonly authenticate = async (request: FastifyRequest): Promise<Principal | undefined> => {
    const pass = bearerToken(request);
    if (!pass?.startsWith(PASS_PREFIX)) return undefined;
    const visit = await Watched.read(() => this.byPass(pass));
    if (!visit) throw visitEnded.error();
    const { visitor, invitation } = visit.row;
    const principal = await this.#parts.passes.holderOf(invitation, {
      ...identityOf(visitor),
      invitedBy: invitation.makerId,
      visit: {
        id: visitor.id,
        onlyWhileHere: Boolean(invitation.onlyWhileHere),
        controlsAlone: Boolean(visitor.controlsAlone),
      },
      allows: () => visitor.admittedAt !== null,
      ended: visit.ended,
      refresh: visit.refresh,
    });
    if (!principal) throw visitEnded.error();
    if (!VISITOR_ROUTES.test(request.routeOptions.url ?? '')) throw onlyOneConsole.error();
    return principal;
  };

  async byPass(pass: string) {
    const { store } = this.#parts;
    const visitor = await store
      .selectFrom('visitors')
      .selectAll()
      .where('digest', '=', digestOf(pass))
      .executeTakeFirst();
    const invitation = visitor && (await readInvitation(store, visitor.passId));
    return invitation && { visitor, invitation, expiresAt: invitation.expiresAt };
  }

  /** With its inviter's id. */
  find(id: string, selection: Selection) {
    return this.#of(selection).where('visitors.id', '=', id).executeTakeFirst();
  }

  waitingAt(machineId: string) {
    return this.#of({ machineId, makerId: undefined })
      .where('admittedAt', 'is', null)
      .orderBy('askedAt')
      .execute();
  }

  async accept({ id: passId }: Pass, name: string): Promise<{ visitor: Visitor; pass: string }> {
    const pass = PASS_PREFIX + newSecret();
    const visitor = await this.#parts.changes.write(async (store) => {
      const invitation = await readInvitation(store, passId);
      if (!invitation) throw linkEnded.error();
      if (invitation.closedAt !== null) throw linkUsed.error();
      const others = await store
        .selectFrom('visitors')
        .select('admittedAt')
        .where('passId', '=', passId)
        .execute();
      const waiting = others.filter(({ admittedAt }) => admittedAt === null);
      if (others.length >= MAX_VISITORS_PER_INVITATION || waiting.length >= MAX_WAITING_PER_INVITATION) {
        throw linkCrowded.error();
      }
      const { needsApproval, singleUse, controlsAlone } = invitation;
      const askedAt = Date.now();
      const admittedAt = needsApproval ? null : askedAt;
      const row = {
        id: randomUUID(),
        digest: digestOf(pass),
        passId,
        name,
        admittedAt,
        askedAt,
        controlsAlone,
      };
      await store.insertInto('visitors').values(row).execute();
      if (singleUse)
        await store.updateTable('passes').set({ closedAt: askedAt }).where('id', '=', passId).execute();
      return row;
    });
    return { visitor, pass };
  }

  /** Notes that a visitor who waits is still there. */
  async heard({ id, admittedAt, askedAt }: Visitor): Promise<void> {
    if (admittedAt !== null || Math.abs(Date.now() - askedAt) < ASKED_PRECISION_MS) return;
    await this.#parts.store
      .updateTable('visitors')
      .set({ askedAt: Date.now() })
      .where('id', '=', id)
      .execute();
  }

  async admit(id: string): Promise<void> {
    await this.#parts.changes.write((store) =>
      store.updateTable('visitors').set({ admittedAt: Date.now() }).where('id', '=', id).execute(),
    );
  }

  /** A link that needs no approval closes too, or the visitor could come straight back under another name. */
  dismiss(id: string): Promise<void> {
    return this.#parts.changes.write(async (store) => {
      await updateInvitationOf(store, id)
        .set({ closedAt: Date.now() })
        .where('needsApproval', '=', 0)
        .execute();
      await store.deleteFrom('visitors').where('id', '=', id).execute();
    });
  }

  /** A refusal holds for the link too, or the visitor could come back under another name. */
  setControlsAlone(id: string, allowed: boolean): Promise<void> {
    const decision = { controlsAlone: Number(allowed) };
    return this.#parts.store.transaction().execute(async (store) => {
      await store.updateTable('visitors').set(decision).where('id', '=', id).execute();
      if (!allowed) await updateInvitationOf(store, id).set(decision).execute();
    });
  }

  /** Forgets those who have stopped waiting. */
  async sweep(): Promise<void> {
    const gone = await this.#parts.store
      .selectFrom('visitors')
      .select('id')
      .where('admittedAt', 'is', null)
      .where('askedAt', '<', Date.now() - GIVE_UP_MS)
      .execute();
    for (const { id } of gone) await this.dismiss(id);
  }

  #of(selection: Selection) {
    return selectInvitations(this.#parts.store, selection)
      .innerJoin('visitors', 'visitors.passId', 'passes.id')
      .select(['visitors.id', 'visitors.name', 'admittedAt', 'makerId']);
  }
}

const readInvitation = (store: Store, id: string) =>
  store
    .selectFrom('passes')
    .selectAll()
    .where('id', '=', id)
    .where('expiresAt', '>', Date.now())
    .executeTakeFirst();

const updateInvitationOf = (store: Store, visitorId: string) =>
  store
    .updateTable('passes')
    .where('id', 'in', store.selectFrom('visitors').select('passId').where('id', '=', visitorId));
