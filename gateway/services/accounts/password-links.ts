import { PASSWORD_LINK_DAYS } from '../../../protocol/accounts/sign-in.ts';
import * as failures from '../../../protocol/failures/accounts.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import { DAY_MS } from '../../store/clock.ts';
import type { Store } from '../../store/store.ts';
import { type Account, type Accounts, NO_PASSWORD_LINK, readAccount } from './accounts.ts';
import { whyShutOut } from './standing.ts';

interface Parts {
  readonly store: Store;
  readonly audit: Audit;
  readonly accounts: Pick<Accounts, 'update' | 'report'>;
}

export const LINK_MADE = 'password link made';

/** A link's secret, and what its account keeps of it. */
export function newPasswordLink() {
  const secret = newSecret();
  const linkExpiresAt = Date.now() + PASSWORD_LINK_DAYS * DAY_MS;
  return { secret, fields: { linkDigest: digestOf(secret), linkExpiresAt } };
}

/** Links with which people set their own password. An account has one at most, and any new password ends it. */
export class PasswordLinks {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async make(id: string, by: AuditSubject): Promise<{ secret: string; expiresAt: string }> {
    const { secret, fields } = newPasswordLink();
    const account = await this.#replace(id, fields, (account) => {
      if (account.subject !== null) throw failures.passwordAtProvider.error();
      if (whyShutOut(account)) throw failures.linkForShutOut.error();
    });
    this.#parts.accounts.report(account, LINK_MADE, by);
    return { secret, expiresAt: new Date(fields.linkExpiresAt).toISOString() };
  }

  async revoke(id: string, by: AuditSubject): Promise<void> {
    const before = await this.#replace(id, NO_PASSWORD_LINK);
    if (before.linkDigest !== null) this.#parts.accounts.report(before, 'password link revoked', by);
  }

  async holderOf(secret: string, address: string): Promise<Account> {
    const account = await this.#parts.store
      .selectFrom('users')
      .selectAll()
      .where('linkDigest', '=', digestOf(secret))
      .where('linkExpiresAt', '>', Date.now())
      .executeTakeFirst();
    if (account && !whyShutOut(account)) return account;
    this.#parts.audit.record('password-link.refused', { principal: { address } }, {});
    throw failures.passwordLinkEnded.error();
  }

  /** The account's version makes it work once, even at two gateways at the same moment. */
  async use(secret: string, password: string, address: string): Promise<void> {
    const { accounts } = this.#parts;
    const account = await this.holderOf(secret, address);
    const by = { principal: { id: ACCOUNT_PREFIX + account.id, name: account.name, address } };
    try {
      await accounts.update(account.id, { password, version: account.version }, by);
    } catch (error) {
      if (!isFailure(error, failures.accountChanged, failures.noSuchAccount)) throw error;
      return this.use(secret, password, address);
    }
    accounts.report(account, 'password link used', by);
  }

  /** Resolves with the account as it was. */
  #replace(
    id: string,
    link: Pick<Account, keyof typeof NO_PASSWORD_LINK>,
    check?: (account: Account) => void,
  ) {
    return this.#parts.store.transaction().execute(async (store) => {
      const account = await readAccount(store, id);
      check?.(account);
      const fields = { ...link, version: account.version + 1 };
      await store.updateTable('users').set(fields).where('id', '=', id).execute();
      return account;
    });
  }
}
