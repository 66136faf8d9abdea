import { randomUUID } from 'node:crypto';
import { permissionsOf, type Right, termsFor } from '../../../protocol/accounts/grants.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { AuditSubject } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { checkedName } from './names.ts';
import type { People } from './people.ts';
import { tokenPrincipal } from './principals.ts';
import type { Account, Roster, Token } from './roster.ts';

export const MAX_TOKENS = 50;
export const MAX_TOKEN_DAYS = 3650;
/** The gateway hears from a provider only at sign-in, so such a token must not outlast its holder for long. */
export const MAX_PROVIDER_TOKEN_DAYS = 30;

/** Lets a scanner recognise one that has leaked. */
const SECRET_PREFIX = 'vrdp_';
const DAY_MS = 86_400_000;
const LAST_USE_PRECISION_MS = 3_600_000;

export interface TokenRequest {
  readonly name: string;
  /** By default, whatever the account has. */
  readonly permissions?: readonly Right[] | undefined;
  /** By default, as long as allowed. */
  readonly days?: number | undefined;
}

/** API tokens. Only a digest is kept, so each is shown once. */
export class Tokens {
  readonly #roster: Roster;
  readonly #people: People;

  constructor(roster: Roster, people: People) {
    this.#roster = roster;
    this.#people = people;
  }

  of(account: Account): Token[] {
    return [...this.#roster.tokens.values()].filter(({ userId }) => userId === account.id);
  }

  async create(account: Account, request: TokenRequest, by: AuditSubject) {
    const name = checkedName(request.name);
    const days = lifeInDays(account, request.days);
    const secret = SECRET_PREFIX + newSecret();
    const row = {
      id: randomUUID(),
      digest: digestOf(secret),
      userId: account.id,
      name,
      permissions: JSON.stringify(termsFor(permissionsOf(request.permissions ?? ['administrator']))),
      createdAt: Date.now(),
      expiresAt: days === undefined ? null : Date.now() + days * DAY_MS,
    };
    await this.#roster.change(async (store) => {
      const others = await store.selectFrom('tokens').select('id').where('userId', '=', account.id).execute();
      if (others.length >= MAX_TOKENS) {
        throw new HttpError(409, `An account has at most ${MAX_TOKENS} tokens.`, 'Revoke one first.');
      }
      await store.insertInto('tokens').values(row).execute();
    });
    this.#people.report(account, `API token "${name}" made`, by);
    return { id: row.id, secret };
  }

  async revoke(account: Account, id: string, by: AuditSubject): Promise<void> {
    const token = this.#roster.tokens.get(id);
    if (token?.userId !== account.id) {
      throw new HttpError(404, 'The account has no such token.', 'Choose one from its list.');
    }
    await this.#roster.change((store) => store.deleteFrom('tokens').where('id', '=', id).execute());
    this.#people.report(account, `API token "${token.name}" revoked`, by);
  }

  async authenticate(secret: string | undefined): Promise<Principal | undefined> {
    if (!secret?.startsWith(SECRET_PREFIX)) return undefined;
    const digest = digestOf(secret);
    const token = [...this.#roster.tokens.values()].find((each) => each.digest === digest);
    const principal = token && tokenPrincipal(this.#roster, token.id);
    if (principal?.ended === false) await this.#noteUse(token!);
    return principal;
  }

  async #noteUse({ id, lastUsedAt }: Token): Promise<void> {
    if (Date.now() - (lastUsedAt ?? 0) < LAST_USE_PRECISION_MS) return;
    await this.#roster
      .change((store) =>
        store.updateTable('tokens').set({ lastUsedAt: Date.now() }).where('id', '=', id).execute(),
      )
      // A full disk is no reason to turn a script away; the audit log reports it.
      .catch(() => {});
  }
}

function lifeInDays({ subject }: Account, days: number | undefined): number | undefined {
  const most = subject === null ? MAX_TOKEN_DAYS : MAX_PROVIDER_TOKEN_DAYS;
  if (days === undefined) return subject === null ? undefined : most;
  if (Number.isInteger(days) && days >= 1 && days <= most) return days;
  throw new HttpError(400, `This account's tokens last 1 to ${most} days.`, 'Choose a time in that range.');
}
