import { randomUUID } from 'node:crypto';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { InvitationTerms } from '../../../protocol/sharing/api.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import { HttpError } from '../../core/http/http-error.ts';
import type { Store } from '../../store/store.ts';
import type { InvitationTables } from '../../store/tables/invitations.ts';

export const MAX_INVITATIONS_PER_PERSON = 100;
export const MAX_GUESTS_PER_INVITATION = 100;
export const MAX_WAITING_PER_INVITATION = 5;
/** A page that waits keeps asking, though only once a minute from a hidden tab. */
const GIVE_UP_MS = 150_000;
/** Tells a guest's pass from other bearer tokens. */
export const PASS_PREFIX = 'guest_';

export type Invitation = InvitationTables['invitations'];
export type Guest = InvitationTables['guests'] & { readonly invitation: Invitation; askedAt: number };

interface Draft
  extends Omit<InvitationTerms, 'access'>,
    Pick<Invitation, 'machineId' | 'inviterId' | 'expiresAt'> {
  readonly permissions: readonly Permission[];
}

/**
 * Links and the guests who came by them. Memory answers, and the store follows: what is taken away is gone
 * before the write, and a secret is handed out only after it.
 */
export class Invitations {
  readonly #store: Store;
  /** Both by digest. */
  readonly #invitations = new Map<string, Invitation>();
  readonly #guests = new Map<string, Guest>();
  readonly #guestsChanged = new Emitter<Invitation>();
  readonly onGuestsChange = this.#guestsChanged.subscribe;

  constructor(store: Store) {
    this.#store = store;
  }

  async load(): Promise<void> {
    const invitations = await this.#store
      .selectFrom('invitations')
      .selectAll()
      .orderBy('expiresAt')
      .execute();
    const byId = new Map(invitations.map((each) => [each.id, each]));
    for (const each of invitations) this.#invitations.set(each.digest, each);
    for (const row of await this.#store.selectFrom('guests').selectAll().execute()) {
      const invitation = byId.get(row.invitationId);
      if (invitation) this.#guests.set(row.digest, { ...row, invitation, askedAt: Date.now() });
    }
  }

  get all(): Invitation[] {
    return [...this.#invitations.values()].filter((each) => this.#holds(each));
  }

  get guests(): Guest[] {
    return [...this.#guests.values()].filter((each) => this.welcomes(each));
  }

  guestsOf(invitation: Invitation): Guest[] {
    return this.guests.filter((guest) => guest.invitation === invitation);
  }

  bySecret(secret: string): Invitation | undefined {
    const invitation = this.#invitations.get(digestOf(secret));
    return invitation && this.#holds(invitation) ? invitation : undefined;
  }

  byPass(pass: string): Guest | undefined {
    const guest = this.#guests.get(digestOf(pass));
    return guest && this.welcomes(guest) ? guest : undefined;
  }

  welcomes(guest: Guest): boolean {
    return this.#guests.has(guest.digest) && this.#holds(guest.invitation);
  }

  async make(draft: Draft): Promise<{ invitation: Invitation; secret: string }> {
    if (
      this.all.filter(({ inviterId }) => inviterId === draft.inviterId).length >= MAX_INVITATIONS_PER_PERSON
    ) {
      throw new HttpError(
        409,
        `You already have ${MAX_INVITATIONS_PER_PERSON} invitations.`,
        'Revoke one first.',
      );
    }
    const secret = newSecret();
    const invitation: Invitation = {
      ...draft,
      id: randomUUID(),
      digest: digestOf(secret),
      permissions: JSON.stringify(draft.permissions),
      singleUse: Number(draft.singleUse),
      needsApproval: Number(draft.needsApproval),
      closedAt: null,
    };
    this.#invitations.set(invitation.digest, invitation);
    try {
      await this.#store.insertInto('invitations').values(invitation).execute();
    } catch (error) {
      this.#invitations.delete(invitation.digest);
      throw error;
    }
    return { invitation, secret };
  }

  /** The caller has just seen that the invitation is not closed, with no `await` since. */
  async accept(invitation: Invitation, name: string): Promise<{ guest: Guest; pass: string }> {
    const others = this.guestsOf(invitation);
    const waiting = others.filter(({ admittedAt }) => admittedAt === null);
    if (others.length >= MAX_GUESTS_PER_INVITATION || waiting.length >= MAX_WAITING_PER_INVITATION) {
      throw new HttpError(
        429,
        'Too many people are using this link.',
        'Try later, or ask for a link of your own.',
      );
    }
    const pass = PASS_PREFIX + newSecret();
    const admittedAt = invitation.needsApproval ? null : Date.now();
    const row = { id: randomUUID(), digest: digestOf(pass), invitationId: invitation.id, name, admittedAt };
    const guest = { ...row, invitation, askedAt: Date.now() };
    this.#guests.set(guest.digest, guest);
    if (invitation.singleUse) invitation.closedAt = Date.now();
    try {
      await this.#save(invitation, (store) => store.insertInto('guests').values(row).execute());
    } catch (error) {
      this.#guests.delete(guest.digest);
      if (invitation.singleUse) invitation.closedAt = null;
      throw error;
    }
    this.#guestsChanged.emit(invitation);
    return { guest, pass };
  }

  async admit(guest: Guest): Promise<void> {
    const admittedAt = Date.now();
    await this.#store.updateTable('guests').set({ admittedAt }).where('id', '=', guest.id).execute();
    guest.admittedAt = admittedAt;
    this.#guestsChanged.emit(guest.invitation);
  }

  /** A link that needs no approval closes too, or the guest could come straight back under another name. */
  async dismiss(guest: Guest): Promise<void> {
    const { invitation } = guest;
    this.#guests.delete(guest.digest);
    if (!invitation.needsApproval) invitation.closedAt ??= Date.now();
    this.#guestsChanged.emit(invitation);
    await this.#save(invitation, (store) => store.deleteFrom('guests').where('id', '=', guest.id).execute());
  }

  async revoke(invitation: Invitation): Promise<void> {
    const { id, digest } = invitation;
    this.#invitations.delete(digest);
    for (const guest of this.#guests.values())
      if (guest.invitationId === id) this.#guests.delete(guest.digest);
    this.#guestsChanged.emit(invitation);
    await this.#store.deleteFrom('invitations').where('id', '=', id).execute();
  }

  /** Forgets what has expired, and guests who have stopped waiting. */
  async sweep(): Promise<void> {
    for (const each of this.#invitations.values()) if (!this.#holds(each)) await this.revoke(each);
    for (const guest of this.#guests.values()) {
      if (guest.admittedAt === null && Date.now() - guest.askedAt > GIVE_UP_MS) await this.dismiss(guest);
    }
  }

  #holds({ digest, expiresAt }: Invitation): boolean {
    return this.#invitations.has(digest) && Date.now() < expiresAt;
  }

  #save(invitation: Invitation, alongWith: (store: Store) => Promise<unknown>): Promise<void> {
    return this.#store.transaction().execute(async (store) => {
      const { id, closedAt } = invitation;
      await store.updateTable('invitations').set({ closedAt }).where('id', '=', id).execute();
      await alongWith(store);
    });
  }
}
