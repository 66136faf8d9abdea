import { randomUUID } from 'node:crypto';
import { permissionsOf, termsFor } from '../../../protocol/accounts/grants.ts';
import type { TokenRequest } from '../../../protocol/api/accounts.ts';
import * as failures from '../../../protocol/failures/accounts.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import { TOKEN_PREFIX } from '../../core/access/principal.ts';
import type { AuditSubject } from '../../core/audit/audit.ts';
import type { Store } from '../../store/store.ts';
import { type Account, type Accounts, readAccount } from './accounts.ts';
import { checkedName } from './names.ts';
import { whyShutOut } from './standing.ts';

const MAX_TOKENS = 50;
const MAX_TOKEN_DAYS = 3650;
/** The gateway hears from a provider only at sign-in, so such a token must not outlast its holder for long. */
const MAX_PROVIDER_TOKEN_DAYS = 30;

/** Lets a scanner recognise one that has leaked. */
const SECRET_PREFIX = 'vrdp_';
const DAY_MS = 86_400_000;
const LAST_USE_PRECISION_MS = 3_600_000;

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly accounts: Pick<Accounts, 'report'>;
}

/** API tokens. Only a digest is kept, so each is shown once. */
export class Tokens {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async create(userId: string, request: TokenRequest, by: AuditSubject) {
    const name = checkedName(request.name);
    const permissions = JSON.stringify(termsFor(permissionsOf(request.permissions ?? ['administrator'])));
    const [id, secret, createdAt] = [randomUUID(), SECRET_PREFIX + newSecret(), Date.now()];
    const account = await this.#parts.store.transaction().execute(async (store) => {
      const account = await readAccount(store, userId);
      if (whyShutOut(account)) throw failures.tokenForDisabled.error();
      const others = await store.selectFrom('tokens').select('id').where('userId', '=', userId).execute();
      if (others.length >= MAX_TOKENS) throw failures.tooManyTokens.error({ limit: MAX_TOKENS });
      const days = lifeInDays(account, request.days);
      const expiresAt = days === undefined ? null : createdAt + days * DAY_MS;
      const row = { id, digest: digestOf(secret), userId, name, permissions, createdAt, expiresAt };
      await store.insertInto('tokens').values(row).execute();
      return account;
    });
    this.#parts.accounts.report(account, `API token "${name}" made`, by);
    return { id, secret };
  }

  /** With `userId`, only one of that account's. Returns its name. */
  async revoke(id: string, userId: string | undefined, by: AuditSubject): Promise<string> {
    const { name, account } = await this.#parts.changes.write(async (store) => {
      const token = await store.deleteFrom('tokens').where('id', '=', id).returningAll().executeTakeFirst();
      if (!token || (userId ?? token.userId) !== token.userId) throw failures.noSuchToken.error();
      await store
        .deleteFrom('passes')
        .where('makerId', '=', TOKEN_PREFIX + id)
        .execute();
      return { name: token.name, account: await readAccount(store, token.userId) };
    });
    this.#parts.accounts.report(account, `API token "${name}" revoked`, by);
    return name;
  }

  /** The id of the principal whose secret this is. */
  async identify(secret: string | undefined): Promise<string | undefined> {
    if (!secret?.startsWith(SECRET_PREFIX)) return undefined;
    const { store } = this.#parts;
    const now = Date.now();
    const found = store.selectFrom('tokens').selectAll().where('digest', '=', digestOf(secret));
    const token = await found.executeTakeFirst();
    if (!token || (token.expiresAt ?? Infinity) <= now) return undefined;
    if (Math.abs(now - (token.lastUsedAt ?? 0)) >= LAST_USE_PRECISION_MS) {
      // A store that is full or locked is no reason to turn a script away, or to keep it waiting.
      store
        .updateTable('tokens')
        .set({ lastUsedAt: now })
        .where('id', '=', token.id)
        .execute()
        .catch(() => {});
    }
    return TOKEN_PREFIX + token.id;
  }
}

function lifeInDays({ subject }: Account, days: number | undefined): number | undefined {
  const most = subject === null ? MAX_TOKEN_DAYS : MAX_PROVIDER_TOKEN_DAYS;
  if (days === undefined) return subject === null ? undefined : most;
  if (Number.isInteger(days) && days >= 1 && days <= most) return days;
  throw failures.badTokenLife.error({ limit: most });
}
