import { createHmac } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { SignInMethod } from '../../../protocol/accounts/audit.ts';
import { digestOf, newSecret, sameSecret } from '../../base/secrets.ts';
import type { Settings } from '../../config/settings.ts';
import { PrivateCookie } from '../../core/access/cookies.ts';
import { OWNER } from '../../core/access/owner.ts';
import { ACCOUNT_PREFIX, derive, type Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { sessionPrincipal } from './principals.ts';
import type { Account, Roster } from './roster.ts';

/** Of one account. A further sign-in ends the oldest. */
export const MAX_SESSIONS = 20;

interface Parts {
  readonly audit: Audit;
  readonly settings: Pick<Settings, 'token' | 'accounts'>;
}

const cookie = new PrivateCookie('');

/** Who is signed in with which browser. A browser has one session, the owner's or an account's. */
export class Sessions {
  readonly #roster: Roster;
  readonly #parts: Parts;

  constructor(roster: Roster, parts: Parts) {
    this.#roster = roster;
    this.#parts = parts;
  }

  authenticate(request: FastifyRequest): Principal | undefined {
    const secret = cookie.read(request);
    const principal = secret ? (this.#asOwner(secret) ?? sessionPrincipal(this.#roster, secret)) : undefined;
    return principal?.ended ? undefined : principal;
  }

  digestOf(request: FastifyRequest): string {
    return digestOf(cookie.read(request) ?? '');
  }

  async startAsOwner(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    await this.#roster.refresh();
    // Opening the link again must leave the consoles in other tabs alone.
    const stays = this.authenticate(request)?.id === OWNER.id;
    if (!stays) await this.#end(request);
    cookie.set(reply, stays ? cookie.read(request)! : this.#signed(newSecret()));
    this.#report(OWNER, request, 'owner token');
  }

  async start({ id, name }: Account, method: SignInMethod, reply: FastifyReply): Promise<void> {
    const secret = newSecret();
    const now = Date.now();
    const maxAge = this.#parts.settings.accounts.sessionHours * 3600;
    await this.#end(reply.request);
    await this.#roster.change(async (store) => {
      const newest = store
        .selectFrom('sessions')
        .select('digest')
        .where('userId', '=', id)
        .orderBy('expiresAt', 'desc')
        .limit(MAX_SESSIONS - 1);
      await store.deleteFrom('sessions').where('userId', '=', id).where('digest', 'not in', newest).execute();
      await store.deleteFrom('sessions').where('expiresAt', '<=', now).execute();
      await store
        .insertInto('sessions')
        .values({ digest: digestOf(secret), userId: id, expiresAt: now + maxAge * 1000 })
        .execute();
      await store.updateTable('users').set({ lastSignInAt: now }).where('id', '=', id).execute();
    });
    cookie.set(reply, secret, { maxAge });
    this.#report({ id: ACCOUNT_PREFIX + id, name }, reply.request, method);
  }

  async signOut(reply: FastifyReply): Promise<void> {
    await this.#end(reply.request);
    cookie.clear(reply);
  }

  async #end(request: FastifyRequest): Promise<void> {
    const ending = this.authenticate(request);
    if (!ending) return;
    const digest = this.digestOf(request);
    await this.#roster.change<unknown>((store) =>
      ending.id === OWNER.id
        ? store
            .insertInto('ownerSignOuts')
            .values({ digest })
            .onConflict((conflict) => conflict.doNothing())
            .execute()
        : store.deleteFrom('sessions').where('digest', '=', digest).execute(),
    );
    this.#parts.audit.record('sign-out', { principal: derive(ending, { address: request.ip }) }, {});
  }

  /** The owner's cookie outlives a restart with the same token, ends with that token, and does not reveal it. */
  #signed(nonce: string): string {
    return `${nonce}.${createHmac('sha256', this.#parts.settings.token).update(`owner session ${nonce}`).digest('base64url')}`;
  }

  #asOwner(secret: string): Principal | undefined {
    if (!sameSecret(secret, this.#signed(secret.split('.')[0]!))) return undefined;
    const digest = digestOf(secret);
    return derive(OWNER, { ended: () => this.#roster.ownerSignOuts.has(digest) });
  }

  #report({ id, name }: Pick<Principal, 'id' | 'name'>, { ip }: FastifyRequest, method: SignInMethod): void {
    this.#parts.audit.record('sign-in', { principal: { id, name, address: ip } }, { method });
  }
}
