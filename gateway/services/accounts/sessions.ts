import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { SignInMethod } from '../../../protocol/accounts/audit.ts';
import * as failures from '../../../protocol/failures/accounts.ts';
import { type Failure, isFailure } from '../../../protocol/failures/failure.ts';
import { databaseAway } from '../../../protocol/failures/request.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import type { Settings } from '../../config/settings.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import { PrivateCookie } from '../../core/access/cookies.ts';
import type { Directory } from '../../core/access/directory.ts';
import { OWNER } from '../../core/access/owner.ts';
import { ACCOUNT_PREFIX, derive, type Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';
import { type Account, readAccount } from './accounts.ts';
import { adoptSigned, cookieOfPort, isSigned, pruneSignOuts } from './signed-cookies.ts';
import { whyShutOut } from './standing.ts';

/** Of one account, and of the owner. A further sign-in ends the oldest. */
export const MAX_SESSIONS = 20;
const MAX_OWNER_SESSIONS = 1000;
const DAY_MS = 86_400_000;
/** Counted from the browser's last request, to the day. */
export const OWNER_SESSION_MS = 30 * DAY_MS;

type Session = Row<'sessions'>;

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly directory: Directory;
  readonly audit: Audit;
  readonly log: Logger;
  readonly settings: Pick<Settings, 'token' | 'tokenIsRandom' | 'accounts'>;
  readonly cookieName: string;
}

/** Who is signed in with which browser. A browser has one session, the owner's or an account's. */
export class Sessions {
  readonly #parts: Parts;
  readonly #cookie: PrivateCookie;
  /** Digests of the owner's cookies that could not be stored. The owner must get in on a full disk too. */
  readonly #unstored = new Set<string>();

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#cookie = new PrivateCookie(parts.cookieName);
  }

  async authenticate(request: FastifyRequest): Promise<Principal | undefined> {
    const secret = this.#secretOf(request);
    if (!secret) return undefined;
    const digest = digestOf(secret);
    if (this.#unstored.has(digest)) return derive(OWNER, { ended: () => !this.#unstored.has(digest) });
    const session = await this.#find(secret);
    if (!session || this.#problemOf(session, secret)) return undefined;
    if (session.userId === null) this.#prolong(session);
    return this.#parts.directory.find(session.userId ? ACCOUNT_PREFIX + session.userId : OWNER.id, digest);
  }

  /** For a browser that is not signed in: why not, if it has been. */
  async whyEnded(request: FastifyRequest): Promise<Failure | undefined> {
    const secret = this.#secretOf(request);
    if (!secret) return undefined;
    const session = await this.#find(secret);
    if (!session) return failures.sessionEnded();
    const account = session.userId && (await readAccount(this.#parts.store, session.userId));
    return (account && whyShutOut(account)?.()) || this.#problemOf(session, secret);
  }

  async startAsOwner(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    // Opening the link again must leave the consoles in other tabs alone.
    const stays = (await this.authenticate(request))?.id === OWNER.id;
    const secret = stays ? this.#secretOf(request)! : newSecret();
    try {
      if (!stays) await this.#start(request, this.#ownerSession(secret), MAX_OWNER_SESSIONS);
    } catch (err) {
      // No other gateway would know such a session.
      if (isFailure(err, databaseAway) || this.#unstored.size >= MAX_OWNER_SESSIONS) throw err;
      this.#parts.log.warn({ err }, "the owner's sign-in could not be stored, and ends with this process");
      this.#unstored.add(digestOf(secret));
    }
    this.#cookie.set(reply, secret);
    this.#report(OWNER, request, 'owner token');
  }

  /** `account` is as it was when its holder was checked. */
  async start(account: Account, method: SignInMethod, reply: FastifyReply): Promise<void> {
    const { id, name } = account;
    const secret = newSecret();
    const maxAge = this.#parts.settings.accounts.sessionHours * 3600;
    const session = {
      digest: digestOf(secret),
      userId: id,
      tokenProof: null,
      expiresAt: Date.now() + maxAge * 1000,
    };
    await this.#start(reply.request, session, MAX_SESSIONS, async (store) => {
      const now = await readAccount(store, id);
      const refusal = whyShutOut(now);
      if (refusal) throw refusal.error();
      if (now.passwordHash !== account.passwordHash) throw failures.wrongPassword.error();
      if (now.totpSecret !== account.totpSecret) throw failures.codeNeeded.error();
      await store.updateTable('users').set({ lastSignInAt: Date.now() }).where('id', '=', id).execute();
    });
    this.#cookie.set(reply, secret, { maxAge });
    this.#report({ id: ACCOUNT_PREFIX + id, name }, reply.request, method);
  }

  async signOut(reply: FastifyReply): Promise<void> {
    await this.#end(reply.request);
    this.#cookie.clear(reply);
    const earlier = cookieOfPort(reply.request);
    if (earlier.read(reply.request)) earlier.clear(reply);
  }

  async sweep(): Promise<void> {
    const { store } = this.#parts;
    // One that has expired stays for a day, so that its browser can be told.
    await store
      .deleteFrom('sessions')
      .where('expiresAt', '<', Date.now() - DAY_MS)
      .execute();
    await pruneSignOuts(store);
  }

  #secretOf(request: FastifyRequest): string | undefined {
    return this.#cookie.read(request) || cookieOfPort(request).read(request);
  }

  async #find(secret: string): Promise<Session | undefined> {
    const { store, settings } = this.#parts;
    const query = store.selectFrom('sessions').selectAll().where('digest', '=', digestOf(secret));
    const session = await query.executeTakeFirst();
    if (session || !isSigned(secret, settings.token)) return session;
    await adoptSigned(store, this.#ownerSession(secret));
    return query.executeTakeFirst();
  }

  #problemOf({ userId, tokenProof, expiresAt }: Session, secret: string): Failure | undefined {
    if (userId === null && tokenProof !== this.#ownerSession(secret).tokenProof)
      return failures.tokenReplaced();
    return expiresAt <= Date.now() ? failures.sessionExpired() : undefined;
  }

  /** It ends with a token that the operator chose, but outlasts a random one, which every start replaces. */
  #ownerSession(secret: string): Session {
    const { token, tokenIsRandom } = this.#parts.settings;
    const tokenProof = digestOf(`${secret} ${tokenIsRandom ? '' : token}`);
    return { digest: digestOf(secret), userId: null, tokenProof, expiresAt: Date.now() + OWNER_SESSION_MS };
  }

  /** In the background: a store that is full or locked must not keep the owner out. */
  #prolong({ digest, expiresAt }: Session): void {
    const later = Date.now() + OWNER_SESSION_MS;
    if (later - expiresAt < DAY_MS) return;
    this.#parts.changes
      .write((store) =>
        store.updateTable('sessions').set({ expiresAt: later }).where('digest', '=', digest).execute(),
      )
      .catch(() => {});
  }

  async #start(
    request: FastifyRequest,
    session: Session,
    limit: number,
    check?: (store: Store) => Promise<void>,
  ) {
    const { store: all, changes } = this.#parts;
    const { userId, digest } = session;
    await this.#end(request);
    const others = (store: Store) =>
      store
        .selectFrom('sessions')
        .select('digest')
        .where('userId', userId === null ? 'is' : '=', userId)
        .where('digest', '!=', digest);
    const insert = async (store: Store) => {
      await check?.(store);
      await store.insertInto('sessions').values(session).execute();
      const surplus = (await others(store).orderBy('expiresAt', 'desc').execute()).slice(limit - 1);
      for (const each of surplus)
        await store.deleteFrom('sessions').where('digest', '=', each.digest).execute();
      return surplus.length > 0;
    };
    // Only a sign-in that ends another concerns the open sockets.
    if (await all.transaction().execute(insert)) await changes.write(async () => {});
  }

  async #end(request: FastifyRequest): Promise<void> {
    const ending = await this.authenticate(request);
    if (!ending) return;
    const digest = digestOf(this.#secretOf(request)!);
    if (!this.#unstored.delete(digest)) {
      await this.#parts.changes.write((store) =>
        store.deleteFrom('sessions').where('digest', '=', digest).execute(),
      );
    }
    this.#parts.audit.record('sign-out', { principal: derive(ending, { address: request.ip }) }, {});
  }

  #report({ id, name }: Pick<Principal, 'id' | 'name'>, { ip }: FastifyRequest, method: SignInMethod): void {
    this.#parts.audit.record('sign-in', { principal: { id, name, address: ip } }, { method });
  }
}
