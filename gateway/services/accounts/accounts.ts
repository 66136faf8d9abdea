import type { AccountSummary, TokenSummary } from '../../../protocol/accounts/api.ts';
import type { AccountSettings } from '../../config/accounts.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Store } from '../../store/store.ts';
import type { Vault } from '../../store/vault.ts';
import { OneTimeCodes } from './one-time-codes.ts';
import { PasswordCheck } from './password-check.ts';
import { People } from './people.ts';
import { hasExpired } from './principals.ts';
import { type Account, Roster, type Token } from './roster.ts';
import { Tokens } from './tokens.ts';

const toTime = (ms: number | null) => (ms === null ? null : new Date(ms).toISOString());

interface Parts {
  readonly store: Store;
  readonly vault: Vault;
  readonly audit: Audit;
}

/** All that can be done with accounts, in a gateway or from the command line. */
export class Accounts {
  readonly roster: Roster;
  readonly people: People;
  readonly tokens: Tokens;
  readonly codes: OneTimeCodes;
  readonly passwordCheck: PasswordCheck;

  constructor({ store, vault, audit }: Parts, settings: AccountSettings) {
    this.roster = new Roster(store, settings.oidc?.groups);
    this.people = new People(this.roster, audit);
    this.tokens = new Tokens(this.roster, this.people);
    this.codes = new OneTimeCodes(this.roster, vault);
    this.passwordCheck = new PasswordCheck(this.roster, this.codes, audit);
  }

  /** What may be shown of an account: no hash, secret or digest. */
  summarize(account: Account): AccountSummary {
    const { id, username, name, subject, passwordHash, groupGrants } = account;
    const sessions = [...this.roster.sessions.values()].filter(
      (each) => each.userId === id && !hasExpired(each),
    );
    return {
      id,
      username,
      name,
      signIn: subject ? 'provider' : passwordHash ? 'password' : 'none',
      totp: account.totpSecret !== null,
      disabled: account.disabledAt !== null,
      grants: account.ownGrants,
      groupGrants,
      lastSignInAt: toTime(account.lastSignInAt),
      sessions: sessions.length,
      tokens: this.tokens.of(account).map(summarizeToken),
    };
  }

  list(): AccountSummary[] {
    return [...this.roster.accounts.values()].map((account) => this.summarize(account));
  }
}

const summarizeToken = ({
  id,
  name,
  permissions,
  createdAt,
  expiresAt,
  lastUsedAt,
}: Token): TokenSummary => ({
  id,
  name,
  permissions,
  createdAt: toTime(createdAt)!,
  expiresAt: toTime(expiresAt),
  lastUsedAt: toTime(lastUsedAt),
});
